// Adjusts declarations while Clang parses, where GCC reads them differently.

#pragma once

#include "bridge.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/AST/Attr.h"

#include <utility>
#include <vector>

namespace lockless {

class DialectConsumer : public clang::ASTConsumer {
public:
  explicit DialectConsumer(const ffi::Dialect &dialect) : dialect(dialect) {}

  void HandleTagDeclDefinition(clang::TagDecl *tag) override;
  /// Skips nothing: it is the only hook between a function's head and its body.
  bool shouldSkipFunctionBody(clang::Decl *function) override;
  void HandleTranslationUnit(clang::ASTContext &ast) override;

protected:
  const ffi::Dialect dialect;

private:
  /// Hidden while the body is parsed, since Clang allows a naked function only assembly.
  std::vector<std::pair<clang::Decl *, clang::NakedAttr *>> naked;
};

} // namespace lockless
