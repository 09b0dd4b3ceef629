/* GCC's <stdatomic.h> applies builtins to _Atomic objects that Clang keeps for plain ones.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#include __LOCKLESS_STDATOMIC__
