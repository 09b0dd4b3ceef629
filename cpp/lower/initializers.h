// Flattens an initialiser, with its braces and designators, into the parts that it writes.

#pragma once

#include "clang/AST/ASTContext.h"
#include "clang/AST/Expr.h"

#include <optional>
#include <vector>

namespace lockless {

struct InitPart {
  clang::QualType type;
  /// Null for zero.
  const clang::Expr *value = nullptr;
  uint64_t bitOffset = 0;
  /// Zero unless it is a bit-field.
  unsigned bitWidth = 0;
  /// It replaces some of an earlier part.
  bool overrides = false;
  /// In a default member initialiser, the bit at which the object that `this` means begins.
  std::optional<uint64_t> thisOffset = std::nullopt;
};

/// The parts in the order in which to write them. What they do not cover is zero. A part's value is
/// a list only if that list cannot be split.
std::vector<InitPart> flattenInitializer(const clang::ASTContext &ast, const InitPart &whole);

/// Skips parentheses, _Generic, __builtin_choose_expr and wrappers that mean nothing at run time.
/// Whether a temporary needs destruction follows from its type, so its marker is one of those.
const clang::Expr *skipWrappers(const clang::Expr *expr);

} // namespace lockless
