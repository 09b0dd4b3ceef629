// Lowers a translation unit: its roots, and whatever they refer to.

#pragma once

#include "lower/rejections.h"
#include "lower/symbols.h"
#include "lower/types.h"
#include "spans.h"

#include <deque>
#include <functional>

namespace lockless {

class UnitLowering {
public:
  UnitLowering(clang::ASTContext &ast, ffi::Unit &ir, Spans &spans, bool optimized)
      : ast(ast), ir(ir), spans(spans), types(ast, ir), symbols(ast, spans, optimized) {}

  void run();

  // These declare their argument on first use, and queue its definition.
  FunctionId function(const clang::FunctionDecl *decl);
  /// A variable with static storage.
  ObjectId global(const clang::VarDecl *decl);
  /// A string, or a compound literal at file scope.
  ObjectId literal(const clang::Expr *expr);
  /// Whatever the linker knows by this name, if the file declares it.
  void mention(llvm::StringRef linkName);

  clang::ASTContext &ast;
  ffi::Unit &ir;
  Spans &spans;
  Types types;
  Symbols symbols;
  Rejections rejections;

private:
  bool isRoot(const clang::DeclaratorDecl *decl) const;
  void require(const clang::DeclaratorDecl *decl);
  template <typename Kind> const Kind *resolve(const Kind *decl) const;
  template <typename Kind> const Kind *lookUp(llvm::StringRef linkName) const;
  FunctionId declareFunction(const clang::FunctionDecl *decl, ffi::Symbol symbol);
  ObjectId declareObject(clang::QualType type, const clang::Expr *initializer, ffi::Symbol symbol);
  void defineFunction(FunctionId id, const clang::FunctionDecl *decl);
  void defineGlobal(ObjectId id, const clang::VarDecl *decl);

  /// The best file-scope declaration for each link name.
  llvm::StringMap<const clang::DeclaratorDecl *> byLinkName;
  llvm::DenseMap<const clang::Decl *, FunctionId> functions;
  llvm::DenseMap<const clang::Decl *, ObjectId> globals;
  llvm::DenseMap<const clang::Expr *, ObjectId> literals;
  /// The Rust side builds one definition at a time.
  std::deque<std::function<void()>> pending;
};

} // namespace lockless
