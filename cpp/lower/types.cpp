#include "lower/types.h"

#include "clang/AST/DeclCXX.h"
#include "clang/AST/Expr.h"
#include "clang/AST/RecordLayout.h"

namespace lockless {

using namespace clang;

namespace {

const CXXRecordDecl *definedClass(QualType type) {
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  return record ? record->getDefinition() : nullptr;
}

/// A member of a closure is named after what it captures.
StringRef fieldName(const FieldDecl *field) {
  const auto *closure = dyn_cast<CXXRecordDecl>(field->getParent());
  if (!closure || !closure->isLambda())
    return field->getName();
  const LambdaCapture &capture = *std::next(closure->captures_begin(), field->getFieldIndex());
  return capture.capturesVariable() ? capture.getCapturedVar()->getName() : "this";
}

} // namespace

bool hasIdentity(QualType type) {
  const CXXRecordDecl *record = definedClass(type);
  return record && !record->canPassInRegisters();
}

bool isEmptyClass(QualType type) {
  const CXXRecordDecl *record = definedClass(type);
  return record && record->isEmpty();
}

QualType Types::valueType(QualType type) {
  if (const auto *atomic = type->getAs<AtomicType>())
    type = atomic->getValueType();
  return type.getCanonicalType().getUnqualifiedType();
}

bool Types::isScalar(QualType type) const {
  type = valueType(type);
  if (type->isIncompleteType() || type->isAnyComplexType() || type->isMemberFunctionPointerType())
    return false;
  if (type->isReferenceType())
    return true;
  return (type->isScalarType() || type->isFixedPointType()) && ast.getTypeSize(type) <= 64;
}

bool Types::isExact(QualType type) const {
  type = valueType(type);
  if (!isScalar(type))
    return false;
  if (type->isIntegralOrEnumerationType())
    return type->isBooleanType() || ast.getIntWidth(type) == ast.getTypeSize(type);
  return type->hasPointerRepresentation() || type->isMemberDataPointerType();
}

bool Types::hasVolatilePart(QualType type) {
  type = ast.getBaseElementType(type);
  if (type.isVolatileQualified() || type->isAtomicType())
    return true;
  const RecordDecl *record = type->getAsRecordDecl();
  if (!record)
    return false;
  if (const auto known = volatileRecords.find(record); known != volatileRecords.end())
    return known->second;
  bool result = llvm::any_of(
      record->fields(), [&](const FieldDecl *field) { return hasVolatilePart(field->getType()); });
  if (const CXXRecordDecl *derived = definedClass(type))
    for (const CXXBaseSpecifier &base : derived->bases())
      result = result || hasVolatilePart(base.getType());
  volatileRecords[record] = result;
  return result;
}

ffi::Scalar Types::pointer() const {
  return {static_cast<uint8_t>(ast.getTypeSize(ast.VoidPtrTy)), ffi::ScalarKind::Pointer};
}

ffi::Scalar Types::scalar(QualType type) const {
  type = valueType(type);
  if (type->isVoidType())
    return {0, ffi::ScalarKind::Unsigned};
  if (!isScalar(type) || type->hasPointerRepresentation())
    return pointer();
  return {static_cast<uint8_t>(ast.getTypeSize(type)), type->isSignedIntegerOrEnumerationType()
                                                           ? ffi::ScalarKind::Signed
                                                           : ffi::ScalarKind::Unsigned};
}

uint64_t Types::bytes(QualType type) const {
  if (type->isIncompleteType() || type->isFunctionType() || !type->isConstantSizeType())
    return 0;
  return ast.getTypeSizeInChars(type).getQuantity();
}

uint64_t Types::dataBytes(QualType type) const {
  const CXXRecordDecl *record = definedClass(type);
  if (!record)
    return bytes(type);
  return record->isEmpty() ? 0 : ast.getASTRecordLayout(record).getDataSize().getQuantity();
}

uint8_t Types::alignment(QualType type) const {
  if (ast.getBaseElementType(type)->isIncompleteType() || type->isFunctionType())
    return 1;
  return std::clamp<int64_t>(ast.getTypeAlignInChars(type).getQuantity(), 1, 128);
}

LayoutId Types::layout(QualType type) {
  const Type *key = type.getCanonicalType().getTypePtr();
  if (const auto known = layouts.find(key); known != layouts.end())
    return known->second;
  const LayoutId result = newLayout(QualType(key, 0));
  layouts[key] = result;
  return result;
}

LayoutId Types::layout(QualType type, const Expr *initializer) {
  const RecordDecl *record = type->getAsRecordDecl();
  const auto *list = dyn_cast_or_null<InitListExpr>(initializer);
  if (record && record->hasFlexibleArrayMember() && list && list->getNumInits() > 0)
    if (const Expr *last = list->inits().back(); last && last->getType()->isConstantArrayType())
      return recordLayout(record->getDefinition(), last->getType());
  return layout(type);
}

LayoutId Types::newLayout(QualType type) {
  const uint64_t total = bytes(type);
  if (total >= NoId)
    return ir.opaque_layout(NoId);
  if (type->isAtomicType()) {
    const QualType inner = valueType(type);
    if (bytes(inner) == total)
      return layout(inner);
    const std::array<ffi::Field, 1> padded{{{"", 0, layout(inner)}}};
    return ir.record_layout(total, false, toSlice(padded));
  }
  if (isScalar(type))
    return ir.scalar_layout(scalar(type));
  if (const ArrayType *array = ast.getAsArrayType(type)) {
    const auto *fixed = dyn_cast<ConstantArrayType>(array);
    const bool hasLength = fixed && type->isConstantSizeType();
    return ir.array_layout(total, layout(array->getElementType()),
                           hasLength ? fixed->getSize().getLimitedValue(NoId) : NoId);
  }
  if (const RecordDecl *record = type->getAsRecordDecl(); record && record->getDefinition())
    return recordLayout(record->getDefinition(), {});
  return ir.opaque_layout(total);
}

/// The table pointer and the bases. Only a complete object places virtual bases.
std::vector<ffi::Field> Types::hiddenFields(const CXXRecordDecl *derived, bool isBase) {
  const ASTRecordLayout &positions = ast.getASTRecordLayout(derived);
  std::vector<ffi::Field> fields;
  const auto addBase = [&](const CXXBaseSpecifier &specifier) {
    const CXXRecordDecl *base = definedClass(specifier.getType());
    const CharUnits offset = specifier.isVirtual() ? positions.getVBaseClassOffset(base)
                                                   : positions.getBaseClassOffset(base);
    // A virtual base that is only a table pointer may share that with some other base.
    const bool isShared = specifier.isVirtual() && ast.isNearlyEmpty(base);
    if (!base->isEmpty() && !isShared)
      fields.push_back(
          {"", static_cast<uint32_t>(offset.getQuantity()), recordLayout(base, {}, true)});
  };
  if (derived->isDynamicClass() &&
      (!positions.getPrimaryBase() || positions.isPrimaryBaseVirtual()))
    fields.push_back({"_vptr", 0, layout(ast.VoidPtrTy)});
  for (const CXXBaseSpecifier &base : derived->bases())
    if (!base.isVirtual())
      addBase(base);
  if (!isBase)
    llvm::for_each(derived->vbases(), addBase);
  return fields;
}

LayoutId Types::recordLayout(const RecordDecl *record, QualType flexibleArray, bool isBase) {
  const ASTRecordLayout &positions = ast.getASTRecordLayout(record);
  uint64_t total = (isBase ? positions.getNonVirtualSize() : positions.getSize()).getQuantity();
  std::vector<ffi::Field> fields;
  if (const auto *derived = dyn_cast<CXXRecordDecl>(record))
    fields = hiddenFields(derived, isBase);
  for (const FieldDecl *field : record->fields()) {
    if (field->isBitField() || field->isZeroSize(ast))
      continue;
    QualType type = field->getType();
    if (type->isIncompleteArrayType() && !flexibleArray.isNull())
      type = flexibleArray;
    const auto offset = static_cast<uint32_t>(positions.getFieldOffset(field->getFieldIndex()) / 8);
    total = std::max(total, offset + bytes(type));
    fields.push_back({toRust(fieldName(field)), offset, layout(type)});
  }
  // The members of a union keep the order of the source.
  const auto isEarlier = [](const auto &left, const auto &right) {
    return left.offset < right.offset;
  };
  if (!llvm::is_sorted(fields, isEarlier))
    llvm::sort(fields, isEarlier);
  return ir.record_layout(total, record->isUnion(), toSlice(fields));
}

} // namespace lockless
