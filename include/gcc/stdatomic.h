/* GCC's <stdatomic.h> applies builtins to _Atomic objects that Clang keeps for plain ones, so this
 * reads Clang's. That one defers to the next header of its name unless it is freestanding.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#include <stddef.h>
#include <stdint.h>

#pragma push_macro("__STDC_HOSTED__")
#undef __STDC_HOSTED__
#define __STDC_HOSTED__ 0
#include __LOCKLESS_STDATOMIC__
#pragma pop_macro("__STDC_HOSTED__")
