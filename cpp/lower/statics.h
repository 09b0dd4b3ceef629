// The contents of objects with static storage.

#pragma once

#include "lower/unit.h"

namespace lockless {

/// Without an initialiser, the object is zero.
void defineStatic(UnitLowering &unit, ObjectId object, clang::QualType type,
                  const clang::Expr *initializer);

} // namespace lockless
