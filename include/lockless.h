/* Optional annotations for Lockless. None of them generates code.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef LOCKLESS_H
#define LOCKLESS_H

#if defined(__clang__) || defined(__LOCKLESS__)

/* On a function: it runs as one step, so that no handler interrupts it. */
#define LOCKLESS_ATOMIC __attribute__((annotate("lockless.atomic")))

/* Asks for a proof that `e` holds here. `e` is never evaluated, and must have no side effects. */
#define LOCKLESS_ASSERT(e) ((void)sizeof(__builtin_annotation((e) ? 1 : 0, "lockless.assert")))

/* Takes it as given that `e` holds here, under the same rules. */
#define LOCKLESS_ASSUME(e) ((void)sizeof(__builtin_annotation((e) ? 1 : 0, "lockless.assume")))

#else

#define LOCKLESS_ATOMIC
#define LOCKLESS_ASSERT(e) ((void)0)
#define LOCKLESS_ASSUME(e) ((void)0)

#endif

#endif
