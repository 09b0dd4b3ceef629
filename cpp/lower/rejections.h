// What stands in for the code that Clang could not parse. Only the `lockless` program has any.

#pragma once

#include "clang/AST/Decl.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"

#include <string>
#include <vector>

namespace lockless {

struct RejectedCode {
  std::string name;
  /// The local variables that it may change.
  std::vector<const clang::VarDecl *> locals;
  bool mayReturn = false;
};

struct Rejections {
  /// By the empty statement that took its place.
  llvm::DenseMap<const clang::Stmt *, RejectedCode> code;
  /// Variables with static storage that have lost their initialiser.
  llvm::DenseSet<const clang::VarDecl *> initializers;
};

} // namespace lockless
