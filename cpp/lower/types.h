// Clang's types as the IR's scalars and layouts.

#pragma once

#include "bridge.h"

#include "clang/AST/ASTContext.h"
#include "llvm/ADT/DenseMap.h"

namespace lockless {

inline bool needsDestruction(clang::QualType type) {
  return type.isDestructedType() == clang::QualType::DK_cxx_destructor;
}

/// A class whose objects cannot be moved by copying their bytes.
bool hasIdentity(clang::QualType type);
bool isEmptyClass(clang::QualType type);

class Types {
public:
  Types(const clang::ASTContext &ast, ffi::Unit &ir) : ast(ast), ir(ir) {}

  /// The type of the value in an object: canonical, and neither qualified nor _Atomic.
  static clang::QualType valueType(clang::QualType type);

  /// Whether its values fit a register. A reference is a pointer.
  bool isScalar(clang::QualType type) const;
  /// Whether its values live in memory: it is neither a scalar nor void.
  bool isMemory(clang::QualType type) const { return !type->isVoidType() && !isScalar(type); }
  /// Whether it is a scalar whose arithmetic the IR has: an integer or a pointer.
  bool isExact(clang::QualType type) const;
  /// Whether it is volatile or _Atomic, or has such a part.
  bool hasVolatilePart(clang::QualType type);

  /// The register that carries a value: an address for one in memory, and no bits for void.
  ffi::Scalar scalar(clang::QualType type) const;
  ffi::Scalar pointer() const;
  ffi::Scalar size() const { return scalar(ast.getSizeType()); }

  /// Zero for a type whose size is unknown or varies.
  uint64_t bytes(clang::QualType type) const;
  /// Without the padding at the end of a class, in which a derived class may keep members.
  uint64_t dataBytes(clang::QualType type) const;
  uint8_t alignment(clang::QualType type) const;

  LayoutId layout(clang::QualType type);
  /// The layout of a variable, which its initialiser extends if it fills a flexible array.
  LayoutId layout(clang::QualType type, const clang::Expr *initializer);

private:
  LayoutId newLayout(clang::QualType type);
  std::vector<ffi::Field> hiddenFields(const clang::CXXRecordDecl *derived, bool isBase);
  LayoutId recordLayout(const clang::RecordDecl *record, clang::QualType flexibleArray,
                        bool isBase = false);

  const clang::ASTContext &ast;
  ffi::Unit &ir;
  llvm::DenseMap<const clang::Type *, LayoutId> layouts;
  llvm::DenseMap<const clang::RecordDecl *, bool> volatileRecords;
};

} // namespace lockless
