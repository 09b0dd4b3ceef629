// What the linker knows of a declaration, and what the user calls it.

#pragma once

#include "spans.h"

#include "clang/AST/Attr.h"
#include "clang/AST/GlobalDecl.h"
#include "clang/AST/Mangle.h"

#include <memory>

namespace lockless {

/// One of the functions that a constructor or destructor stands for (Itanium C++ ABI, §5.1.4.3).
enum class Variant : uint8_t {
  /// Also any other function, and the base variant for a class without virtual bases.
  Complete,
  /// Leaves the virtual bases alone, and takes a VTT after `this`.
  Base,
  /// Frees the object too.
  Deleting,
};

clang::GlobalDecl globalDecl(const clang::FunctionDecl *function, Variant variant);

/// An attribute from any declaration of the same entity.
template <typename Attribute> const Attribute *findAttribute(const clang::Decl *decl) {
  for (const clang::Decl *other : decl->redecls())
    if (const auto *attribute = other->getAttr<Attribute>())
      return attribute;
  return nullptr;
}

/// The definition of a function or variable if there is one, else its most complete declaration.
const clang::DeclaratorDecl *bestDeclaration(const clang::DeclaratorDecl *decl);

/// Whether this very declaration has a body, reserves storage or is an alias.
bool isDefinition(const clang::DeclaratorDecl *decl);

class Symbols {
public:
  Symbols(clang::ASTContext &ast, Spans &spans, bool optimized)
      : ast(ast), spans(spans), mangler(ast.createMangleContext()), optimized(optimized) {}

  /// Empty for a local variable.
  std::string linkName(const clang::DeclaratorDecl *decl,
                       Variant variant = Variant::Complete) const;
  /// Unlike a link name, this is there even for what has no linkage.
  std::string mangled(const clang::DeclaratorDecl *decl, Variant variant) const;
  std::string vtableName(const clang::CXXRecordDecl *record) const;
  /// With its classes, namespaces and template arguments.
  std::string sourceName(const clang::NamedDecl *decl) const;
  ffi::Linkage linkage(const clang::DeclaratorDecl *decl) const;
  ffi::Symbol symbol(const clang::DeclaratorDecl *decl, Variant variant = Variant::Complete) const;
  /// For something that each file makes anew for `origin`, such as a virtual table.
  ffi::Symbol derived(const clang::NamedDecl *origin, const std::string &name,
                      const std::string &linkName) const;
  /// For a literal or a temporary.
  static ffi::Symbol anonymous(SpanId span) { return {"", "", ffi::Linkage::Internal, "", span}; }
  ffi::Attributes attributes(const clang::FunctionDecl *function) const;
  /// `function` may be null, for code outside any.
  bool isOptimized(const clang::FunctionDecl *function) const;
  bool isHandler(const clang::DeclaratorDecl *decl) const;

private:
  std::string handlerName(const clang::DeclaratorDecl *handler) const;

  clang::ASTContext &ast;
  Spans &spans;
  std::unique_ptr<clang::MangleContext> mangler;
  bool optimized;
};

} // namespace lockless
