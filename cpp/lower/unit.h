// Lowers a translation unit: its roots, and whatever they refer to.

#pragma once

#include "lower/rejections.h"
#include "lower/symbols.h"
#include "lower/types.h"
#include "lower/vtables.h"
#include "spans.h"

#include "llvm/ADT/SetVector.h"

#include <deque>
#include <functional>

namespace lockless {

class UnitLowering {
public:
  UnitLowering(clang::ASTContext &ast, ffi::Unit &ir, Spans &spans, bool optimized)
      : ast(ast), ir(ir), spans(spans), types(ast, ir), symbols(ast, spans, optimized) {}

  void run();

  // These declare their argument on first use, and queue its definition.
  FunctionId function(const clang::FunctionDecl *decl, Variant variant = Variant::Complete);
  /// A variable with static storage.
  ObjectId global(const clang::VarDecl *decl);
  /// A string, or a compound literal at file scope.
  ObjectId literal(const clang::Expr *expr);
  /// A temporary that a reference with static storage keeps alive.
  ObjectId temporary(const clang::MaterializeTemporaryExpr *expr);
  /// A template argument of class type.
  ObjectId templateArgument(const clang::TemplateParamObjectDecl *decl);
  /// The byte that is set once the dynamic initialisation of a variable is done.
  ObjectId guard(const clang::VarDecl *decl);
  /// Whatever the linker knows by this name, if the file declares it.
  void mention(llvm::StringRef linkName);

  FunctionId declareFunction(const clang::FunctionDecl *decl, Variant variant, ffi::Symbol symbol,
                             ffi::Attributes attributes);
  /// A function of this file alone, without parameters or a result.
  FunctionId declareProcedure(llvm::StringRef name, SpanId span, ffi::Attributes attributes);
  /// Queues a definition.
  void later(std::function<void()> define) { pending.push_back(std::move(define)); }

  clang::ASTContext &ast;
  ffi::Unit &ir;
  Spans &spans;
  Types types;
  Symbols symbols;
  Rejections rejections;
  Vtables vtables{*this};

private:
  void collect(const clang::Decl *any);
  void consider(const clang::DeclaratorDecl *any);
  void queueInitializers();
  bool isRoot(const clang::DeclaratorDecl *decl) const;
  void require(const clang::DeclaratorDecl *decl);
  template <typename Kind> const Kind *resolve(const Kind *decl) const;
  template <typename Kind> const Kind *lookUp(llvm::StringRef linkName) const;
  ObjectId declareObject(clang::QualType type, const clang::Expr *initializer, ffi::Symbol symbol,
                         bool isWritten = false);
  void defineFunction(FunctionId id, const clang::FunctionDecl *decl, Variant variant);
  void defineGlobal(ObjectId id, const clang::VarDecl *decl);

  /// The best file-scope declaration for each link name.
  llvm::StringMap<const clang::DeclaratorDecl *> byLinkName;
  llvm::SetVector<const clang::DeclaratorDecl *> roots;
  /// The variables that start-up code initialises, in the order of their definitions.
  llvm::SetVector<const clang::VarDecl *> dynamicGlobals;
  llvm::DenseSet<const clang::Decl *> collected;
  llvm::DenseMap<std::pair<const clang::Decl *, unsigned>, FunctionId> functions;
  llvm::DenseMap<const clang::Decl *, ObjectId> guards;
  llvm::DenseMap<const clang::Decl *, ObjectId> globals;
  llvm::DenseMap<const clang::Expr *, ObjectId> literals;
  /// The Rust side builds one definition at a time.
  std::deque<std::function<void()>> pending;
};

} // namespace lockless
