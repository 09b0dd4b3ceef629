// Makes the tree of a file with errors safe to lower, and says what was left out.

#pragma once

#include "host/errors.h"
#include "host/tokens.h"
#include "lower/unit.h"

namespace lockless {

/// Returns whether any function or variable outside the system headers is left.
bool recover(UnitLowering &unit, const Tokens &tokens, llvm::ArrayRef<ParseError> errors);

} // namespace lockless
