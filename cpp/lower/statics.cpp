#include "lower/statics.h"

#include "lower/initializers.h"

#include "clang/Basic/TargetInfo.h"

namespace lockless {

using namespace clang;

namespace {

class StaticWriter {
public:
  explicit StaticWriter(UnitLowering &unit) : unit(unit), ir(unit.ir) {}

  void write(const InitPart &whole) {
    for (const InitPart &part : flattenInitializer(unit.ast, whole))
      writePart(part);
  }

private:
  uint64_t bitsOf(const InitPart &part) const {
    return part.bitWidth ? part.bitWidth : unit.types.bytes(Types::valueType(part.type)) * 8;
  }

  void writePart(const InitPart &part) {
    if (part.overrides)
      writeNumber(part, llvm::APSInt::getUnsigned(0));
    if (!part.value)
      return;
    if (const auto *string = dyn_cast<StringLiteral>(part.value)) {
      writeString(part, string);
    } else if (const Expr *inner = copiedAggregate(part.value)) {
      write({inner->getType(), inner, part.bitOffset});
    } else if (!writeConstant(part)) {
      const uint64_t first = part.bitOffset / 8;
      ir.init_unknown(first, llvm::divideCeil(part.bitOffset + bitsOf(part), 8) - first);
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
    if (!part.value->EvaluateAsRValue(result, unit.ast, /*InConstantContext=*/true))
      return false;
    const APValue &value = result.Val;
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

void defineStatic(UnitLowering &unit, ObjectId object, QualType type, const Expr *initializer) {
  StaticWriter(unit).write({type, initializer});
  unit.ir.define_static(object);
}

} // namespace lockless
