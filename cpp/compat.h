// Every difference between the Clang versions that Lockless supports.

#pragma once

#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/ExprCXX.h"
#include "clang/AST/VTTBuilder.h"
#include "clang/Basic/Version.h"

#include <optional>
#include <string>

namespace lockless::compat {

inline bool startsWith(llvm::StringRef text, llvm::StringRef prefix) {
  return text.consume_front(prefix);
}

inline bool endsWith(llvm::StringRef text, llvm::StringRef suffix) {
  return text.consume_back(suffix);
}

inline unsigned bitWidth(const clang::FieldDecl *field) {
#if CLANG_VERSION_MAJOR >= 20
  return field->getBitWidthValue();
#else
  return field->getBitWidthValue(field->getASTContext());
#endif
}

inline std::string asmTemplate(const clang::GCCAsmStmt *statement) {
#if CLANG_VERSION_MAJOR >= 21
  return statement->getAsmString();
#else
  return statement->getAsmString()->getString().str();
#endif
}

inline uint16_t priority(const clang::ConstructorAttr *constructor,
                         [[maybe_unused]] const clang::ASTContext &ast) {
#if CLANG_VERSION_MAJOR >= 22
  const clang::Expr *given = constructor->getPriority();
  return given ? given->EvaluateKnownConstInt(ast).getZExtValue() : UINT16_MAX;
#else
  return constructor->getPriority();
#endif
}

/// Whether a `break` or `continue` has a label, as C2y allows.
inline bool namesItsLoop([[maybe_unused]] const clang::Stmt *jump) {
#if CLANG_VERSION_MAJOR >= 22
  return llvm::cast<clang::LoopControlStmt>(jump)->hasLabelTarget();
#else
  return false;
#endif
}

inline clang::CompoundStmt *makeBlock(const clang::ASTContext &ast,
                                      llvm::ArrayRef<clang::Stmt *> statements,
                                      clang::SourceRange braces) {
#if CLANG_VERSION_MAJOR >= 15
  return clang::CompoundStmt::Create(ast, statements, {}, braces.getBegin(), braces.getEnd());
#else
  return clang::CompoundStmt::Create(ast, statements, braces.getBegin(), braces.getEnd());
#endif
}

/// Whether it is `#embed`, which stands for many elements of an initialiser list.
inline bool isEmbed([[maybe_unused]] const clang::Expr *expr) {
#if CLANG_VERSION_MAJOR >= 19
  return llvm::isa<clang::EmbedExpr>(expr->IgnoreParenImpCasts());
#else
  return false;
#endif
}

inline bool isPureVirtual(const clang::FunctionDecl *function) {
#if CLANG_VERSION_MAJOR >= 18
  return function->isPureVirtual();
#else
  return function->isPure();
#endif
}

inline bool hasThis(const clang::FunctionDecl *function) {
  const auto *method = llvm::dyn_cast<clang::CXXMethodDecl>(function);
#if CLANG_VERSION_MAJOR >= 18
  return method && method->isImplicitObjectMemberFunction();
#else
  return method && method->isInstance();
#endif
}

inline const auto &subVttIndices(const clang::VTTBuilder &builder) {
#if CLANG_VERSION_MAJOR >= 19
  return builder.getSubVTTIndices();
#else
  return builder.getSubVTTIndicies();
#endif
}

/// The initialisers of an aggregate's parts.
struct InitList {
  llvm::ArrayRef<clang::Expr *> inits;
  const clang::Expr *filler;
  const clang::FieldDecl *unionField;
};

/// The list of an aggregate that is initialised in parentheses, as C++20 allows.
inline std::optional<InitList> parenthesizedList([[maybe_unused]] const clang::Expr *expr) {
#if CLANG_VERSION_MAJOR >= 16
  if (const auto *list = llvm::dyn_cast<clang::CXXParenListInitExpr>(expr))
    return InitList{list->getInitExprs(), list->getArrayFiller(),
                    list->getInitializedFieldInUnion()};
#endif
  return std::nullopt;
}

} // namespace lockless::compat
