// Replaces the statements of a function that Clang rejected, or dropped without a word.

#pragma once

#include "host/tokens.h"
#include "lower/rejections.h"

#include "clang/AST/ASTContext.h"

#include <map>

namespace lockless {

/// Why the code at a token cannot be trusted, by the token's position.
using Faults = std::map<size_t, std::string>;

class BodyMender {
public:
  BodyMender(clang::ASTContext &ast, const Tokens &tokens, const Faults &faults,
             Rejections &rejections)
      : ast(ast), tokens(tokens), faults(faults), rejections(rejections) {}

  /// Returns whether any of the function's code is left.
  bool mend(clang::FunctionDecl *function);

private:
  /// These return false where their caller has to give up the statement as a whole.
  bool mendStatement(clang::Stmt *&stmt);
  bool mendBlock(clang::Stmt *&stmt);
  bool giveUp(TokenRange range, std::vector<clang::Stmt *> &statements);

  clang::Stmt *standIn(TokenRange range);
  void listChangedLocals(const clang::FunctionDecl *function);
  size_t faultsIn(TokenRange range) const;

  clang::ASTContext &ast;
  const Tokens &tokens;
  const Faults &faults;
  Rejections &rejections;

  bool hasGoto = false;
  /// The stand-ins of the current function.
  std::vector<std::pair<const clang::Stmt *, TokenRange>> replaced;
};

} // namespace lockless
