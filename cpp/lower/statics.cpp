#include "lower/statics.h"

#include "compat.h"
#include "lower/initializers.h"

#include "clang/AST/RecordLayout.h"
#include "clang/Basic/TargetInfo.h"

namespace lockless {

using namespace clang;

namespace {

bool isTrivialDefault(const Expr *initializer) {
  const auto *construction = dyn_cast<CXXConstructExpr>(skipWrappers(initializer));
  return construction && construction->getConstructor()->isTrivial() &&
         construction->getConstructor()->isDefaultConstructor();
}

class StaticWriter {
public:
  explicit StaticWriter(UnitLowering &unit) : unit(unit), ir(unit.ir) {}

  void write(const InitPart &whole) {
    for (const InitPart &part : flattenInitializer(unit.ast, whole))
      writePart(part);
  }

  /// Of a complete object or a member, as opposed to a base.
  void writeValue(const InitPart &part, const APValue &value) {
    if (value.isArray()) {
      writeArray(part, value);
    } else if (value.isStruct()) {
      writeMembers(part, value);
      writeVtablePointers(part);
    } else if (value.isUnion()) {
      if (const FieldDecl *field = value.getUnionField())
        writeValue(fieldOf(part, field), value.getUnionValue());
    } else if (value.isMemberPointer()) {
      writeMemberPointer(part, value);
    } else if (value.hasValue() && !writeScalar(part, value)) {
      writeUnknown(part);
    }
  }

private:
  InitPart fieldOf(const InitPart &whole, const FieldDecl *field) const {
    return {field->getType(), nullptr, whole.bitOffset + unit.ast.getFieldOffset(field),
            field->isBitField() ? compat::bitWidth(field) : 0};
  }

  void writeArray(const InitPart &whole, const APValue &value) {
    const QualType element = unit.ast.getAsArrayType(whole.type)->getElementType();
    const uint64_t stride = unit.types.bytes(element) * 8;
    for (unsigned index = 0; index < value.getArraySize(); ++index)
      writeValue({element, nullptr, whole.bitOffset + (index * stride)},
                 index < value.getArrayInitializedElts() ? value.getArrayInitializedElt(index)
                                                         : value.getArrayFiller());
  }

  void writeMembers(const InitPart &whole, const APValue &value) {
    const CXXRecordDecl *record = Types::valueType(whole.type)->getAsCXXRecordDecl();
    const ASTRecordLayout &positions = unit.ast.getASTRecordLayout(record);
    for (unsigned index = 0; index < value.getStructNumBases(); ++index) {
      const QualType base = std::next(record->bases_begin(), index)->getType();
      const CharUnits offset = positions.getBaseClassOffset(base->getAsCXXRecordDecl());
      if (value.getStructBase(index).isStruct())
        writeMembers({base, nullptr, whole.bitOffset + unit.ast.toBits(offset)},
                     value.getStructBase(index));
    }
    for (const FieldDecl *field : record->fields())
      if (!field->isBitField() || field->getIdentifier())
        writeValue(fieldOf(whole, field), value.getStructField(field->getFieldIndex()));
  }

  void writeVtablePointers(const InitPart &whole) {
    const CXXRecordDecl *record = Types::valueType(whole.type)->getAsCXXRecordDecl();
    for (const Vtables::Pointer &each : unit.vtables.pointers(record)) {
      const Vtables::Address point = unit.vtables.addressPoint(record, each.base);
      ir.init_object((whole.bitOffset / 8) + each.base.getBaseOffset().getQuantity(), point.object,
                     point.offset);
    }
  }

  /// In the form that members.cpp describes.
  void writeMemberPointer(const InitPart &part, const APValue &value) {
    const ValueDecl *member = value.getMemberPointerDecl();
    if (!member)
      return;
    const int64_t adjustment = unit.ast.getMemberPointerPathAdjustment(value).getQuantity();
    const uint8_t bits = unit.types.pointer().bits;
    if (const auto *method = dyn_cast<CXXMethodDecl>(member)) {
      ir.init_function(part.bitOffset / 8, unit.vtables.memberPointee(method));
      ir.init_bits(part.bitOffset + bits, bits, adjustment);
    } else {
      ir.init_bits(part.bitOffset, bits, (unit.ast.getFieldOffset(member) / 8) + adjustment + 1);
    }
  }

  void writeUnknown(const InitPart &part) {
    const uint64_t first = part.bitOffset / 8;
    ir.init_unknown(first, llvm::divideCeil(part.bitOffset + bitsOf(part), 8) - first);
  }

  uint64_t bitsOf(const InitPart &part) const {
    return part.bitWidth ? part.bitWidth : unit.types.bytes(Types::valueType(part.type)) * 8;
  }

  void writePart(const InitPart &part) {
    if (part.overrides)
      writeNumber(part, llvm::APSInt::getUnsigned(0));
    if (!part.value || isTrivialDefault(part.value))
      return;
    if (const auto *string = dyn_cast<StringLiteral>(part.value)) {
      writeString(part, string);
    } else if (const Expr *inner = copiedAggregate(part.value)) {
      write({inner->getType(), inner, part.bitOffset});
    } else if (!writeConstant(part)) {
      writeUnknown(part);
    }
  }

  /// The initialiser that `value` takes over from a compound literal, a constant or a cast.
  const Expr *copiedAggregate(const Expr *value) const {
    if (const auto *conversion = dyn_cast<CastExpr>(value)) {
      const CastKind kind = conversion->getCastKind();
      const bool copies = kind == CK_NoOp || kind == CK_LValueToRValue;
      const bool wraps = kind == CK_ToUnion || kind == CK_NonAtomicToAtomic;
      return wraps || (copies && unit.types.isMemory(value->getType())) ? conversion->getSubExpr()
                                                                        : nullptr;
    }
    if (const auto *compound = dyn_cast<CompoundLiteralExpr>(value))
      return compound->getInitializer();
    if (const auto *reference = dyn_cast<DeclRefExpr>(value))
      if (const auto *variable = dyn_cast<VarDecl>(reference->getDecl()))
        return variable->getAnyInitializer();
    return nullptr;
  }

  void writeString(const InitPart &part, const StringLiteral *string) {
    const unsigned width = string->getCharByteWidth() * 8;
    const uint64_t length = std::min<uint64_t>(string->getLength(), bitsOf(part) / width);
    for (uint64_t index = 0; index < length; ++index)
      ir.init_bits(part.bitOffset + (index * width), width, string->getCodeUnit(index));
  }

  void writeNumber(const InitPart &part, const llvm::APSInt &number) {
    const uint64_t width = bitsOf(part);
    if (width == 0)
      return;
    const llvm::APInt bits = number.extOrTrunc(width);
    const bool bigEndian = unit.ast.getTargetInfo().isBigEndian();
    for (uint64_t done = 0; done < width; done += 64) {
      const uint64_t count = std::min<uint64_t>(64, width - done);
      ir.init_bits(part.bitOffset + done, count,
                   bits.extractBitsAsZExtValue(count, bigEndian ? width - done - count : done));
    }
  }

  bool writeConstant(const InitPart &part) {
    Expr::EvalResult result;
    const bool isKnown =
        part.type->isReferenceType()
            ? part.value->EvaluateAsLValue(result, unit.ast, /*InConstantContext=*/true)
            : part.value->EvaluateAsRValue(result, unit.ast, /*InConstantContext=*/true);
    if (isKnown && result.Val.isMemberPointer()) {
      writeMemberPointer(part, result.Val);
      return true;
    }
    return isKnown && writeScalar(part, result.Val);
  }

  bool writeScalar(const InitPart &part, const APValue &value) {
    if (value.isInt())
      writeNumber(part, value.getInt());
    else if (value.isFloat())
      writeNumber(part, llvm::APSInt(value.getFloat().bitcastToAPInt()));
    else if (value.isLValue() && !value.getLValueBase())
      writeNumber(part, llvm::APSInt::get(value.getLValueOffset().getQuantity()));
    else
      return value.isLValue() && bitsOf(part) == unit.types.pointer().bits &&
             writeAddress(part.bitOffset / 8, value);
    return true;
  }

  bool writeAddress(uint32_t offset, const APValue &address) {
    const auto addend = static_cast<int32_t>(address.getLValueOffset().getQuantity());
    const auto *decl = address.getLValueBase().dyn_cast<const ValueDecl *>();
    const auto *expr = address.getLValueBase().dyn_cast<const Expr *>();
    if (const auto *predefined = dyn_cast_or_null<PredefinedExpr>(expr))
      expr = predefined->getFunctionName();

    if (const auto *function = dyn_cast_or_null<FunctionDecl>(decl))
      ir.init_function(offset, unit.function(function));
    else if (const auto *variable = dyn_cast_or_null<VarDecl>(decl))
      ir.init_object(offset, unit.global(variable), addend);
    else if (const auto *argument = dyn_cast_or_null<TemplateParamObjectDecl>(decl))
      ir.init_object(offset, unit.templateArgument(argument), addend);
    else if (const auto *temporary = dyn_cast_or_null<MaterializeTemporaryExpr>(expr))
      ir.init_object(offset, unit.temporary(temporary), addend);
    else if (expr && isa<StringLiteral, CompoundLiteralExpr>(expr))
      ir.init_object(offset, unit.literal(expr), addend);
    else
      return false;
    return true;
  }

  UnitLowering &unit;
  ffi::Unit &ir;
};

} // namespace

const APValue *constantValue(const VarDecl *variable) {
  const VarDecl *owner = nullptr;
  const Expr *initializer = variable->getAnyInitializer(owner);
  if (!variable->getASTContext().getLangOpts().CPlusPlus || !initializer ||
      initializer->isValueDependent() || isTrivialDefault(initializer))
    return nullptr;
  return owner->evaluateValue();
}

/// Compilers fold more than the standard requires, and this is Clang's own test.
bool needsDynamicInitialization(const VarDecl *variable) {
  ASTContext &ast = variable->getASTContext();
  const Expr *initializer = variable->getAnyInitializer();
  return ast.getLangOpts().CPlusPlus && initializer && !initializer->isValueDependent() &&
         !isTrivialDefault(initializer) && !constantValue(variable) &&
         !initializer->isConstantInitializer(ast, variable->getType()->isReferenceType());
}

void defineStatic(UnitLowering &unit, ObjectId object, QualType type, const APValue &value) {
  StaticWriter(unit).writeValue({type}, value);
  unit.ir.define_static(object);
}

void defineStatic(UnitLowering &unit, ObjectId object, QualType type, const Expr *initializer) {
  StaticWriter(unit).write({type, initializer});
  unit.ir.define_static(object);
}

} // namespace lockless
