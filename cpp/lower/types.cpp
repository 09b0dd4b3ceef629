#include "lower/types.h"

#include "clang/AST/Expr.h"
#include "clang/AST/RecordLayout.h"

namespace lockless {

using namespace clang;

QualType Types::valueType(QualType type) {
  if (const auto *atomic = type->getAs<AtomicType>())
    type = atomic->getValueType();
  return type.getCanonicalType().getUnqualifiedType();
}

bool Types::isScalar(QualType type) const {
  type = valueType(type);
  if (type->isIncompleteType() || type->isAnyComplexType())
    return false;
  return (type->isScalarType() || type->isFixedPointType()) && ast.getTypeSize(type) <= 64;
}

bool Types::isExact(QualType type) const {
  type = valueType(type);
  if (!isScalar(type))
    return false;
  if (type->isIntegralOrEnumerationType())
    return type->isBooleanType() || ast.getIntWidth(type) == ast.getTypeSize(type);
  return type->hasPointerRepresentation();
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
  const bool result = llvm::any_of(
      record->fields(), [&](const FieldDecl *field) { return hasVolatilePart(field->getType()); });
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

LayoutId Types::recordLayout(const RecordDecl *record, QualType flexibleArray) {
  const ASTRecordLayout &positions = ast.getASTRecordLayout(record);
  uint64_t total = positions.getSize().getQuantity();
  std::vector<ffi::Field> fields;
  for (const FieldDecl *field : record->fields()) {
    if (field->isBitField())
      continue;
    QualType type = field->getType();
    if (type->isIncompleteArrayType() && !flexibleArray.isNull())
      type = flexibleArray;
    const auto offset = static_cast<uint32_t>(positions.getFieldOffset(field->getFieldIndex()) / 8);
    total = std::max(total, offset + bytes(type));
    fields.push_back({toRust(field->getName()), offset, layout(type)});
  }
  return ir.record_layout(total, record->isUnion(), toSlice(fields));
}

} // namespace lockless
