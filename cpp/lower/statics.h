// The contents of objects with static storage.

#pragma once

#include "lower/unit.h"

namespace lockless {

/// Whether code has to run to give a variable with static storage its first value.
bool needsDynamicInitialization(const clang::VarDecl *variable);

/// Clang's value for a C++ variable's initialiser, or null if it finds none.
const clang::APValue *constantValue(const clang::VarDecl *variable);

void defineStatic(UnitLowering &unit, ObjectId object, clang::QualType type,
                  const clang::APValue &value);
/// Without an initialiser, the object is zero.
void defineStatic(UnitLowering &unit, ObjectId object, clang::QualType type,
                  const clang::Expr *initializer);

} // namespace lockless
