#include "host/target.h"

#include "clang/Basic/Builtins.h"
#include "llvm/ADT/APFloat.h"

#include <array>

namespace lockless {

using namespace clang;

namespace {

/// Starts as a copy of Clang's AVR, whose class is private to Clang.
class GccAvrTarget : public TargetInfo {
  // Their types differ between Clang's versions.
  using Builtins = decltype(std::declval<TargetInfo>().getTargetBuiltins());
  using Clobbers = decltype(std::declval<TargetInfo>().getClobbers());
  using Escape = decltype(std::declval<TargetInfo>().handleAsmEscapedChar('%'));

public:
  GccAvrTarget(TargetInfo &clangs, const ffi::Dialect &dialect)
      : TargetInfo(clangs), clangs(&clangs) {
    static_cast<TransferrableTargetInfo &>(*this) = clangs;
    if (dialect.int8)
      narrowIntegers();
    if (dialect.double_bits == 64) {
      DoubleWidth = 64;
      DoubleFormat = &llvm::APFloat::IEEEdouble();
    }
    if (dialect.long_double_bits == 64) {
      LongDoubleWidth = 64;
      LongDoubleFormat = &llvm::APFloat::IEEEdouble();
    }
  }

  void getTargetDefines(const LangOptions &options, MacroBuilder &builder) const override {
    clangs->getTargetDefines(options, builder);
  }
  Builtins getTargetBuiltins() const override { return clangs->getTargetBuiltins(); }
  BuiltinVaListKind getBuiltinVaListKind() const override { return VoidPtrBuiltinVaList; }
  Clobbers getClobbers() const override { return ""; }
  bool allowsLargerPreferedTypeAlignment() const override { return false; }
  bool hasBitIntType() const override { return true; }

  IntType getIntTypeByWidth(unsigned bits, bool isSigned) const override {
    if (bits == 16 && IntWidth == 16)
      return isSigned ? SignedInt : UnsignedInt;
    // Clang's short cannot shrink with -mint8, but GCC's 16-bit type is then long.
    if (bits == 16)
      return isSigned ? SignedLong : UnsignedLong;
    return TargetInfo::getIntTypeByWidth(bits, isSigned);
  }
  IntType getLeastIntTypeByWidth(unsigned bits, bool isSigned) const override {
    return bits == 16 ? getIntTypeByWidth(bits, isSigned)
                      : TargetInfo::getLeastIntTypeByWidth(bits, isSigned);
  }

  /// GCC checks a constant's range only in code that survives optimisation, so this checks none.
  bool validateAsmConstraint(const char *&name, ConstraintInfo &info) const override {
    if (*name == 'Q')
      info.setAllowsMemory();
    else if (StringRef("abdelqtwxyz").contains(*name))
      info.setAllowsRegister();
    else
      return StringRef("GIJKLMNOPRs").contains(*name);
    return true;
  }

  /// `%~` and `%!` choose between the jumps of small and large devices.
  Escape handleAsmEscapedChar(char escaped) const override {
    return escaped == '~' || escaped == '!' ? Escape(std::string()) : Escape();
  }

protected:
  /// A register may also be named by its position here.
  ArrayRef<const char *> getGCCRegNames() const override {
    static constexpr std::array Names{
        "r0",       "r1",  "r2",  "r3",  "r4",  "r5",  "r6",  "r7",  "r8",  "r9",  "r10",
        "r11",      "r12", "r13", "r14", "r15", "r16", "r17", "r18", "r19", "r20", "r21",
        "r22",      "r23", "r24", "r25", "r26", "r27", "r28", "r29", "r30", "r31", "__SP_L__",
        "__SP_H__", "X",   "Y",   "Z",   "SP",  "xl",  "xh",  "yl",  "yh",  "zl",  "zh"};
    return Names;
  }
  ArrayRef<GCCRegAlias> getGCCRegAliases() const override { return {}; }

private:
  void narrowIntegers() {
    IntWidth = 8;
    LongWidth = 16;
    LongLongWidth = 32;
    SizeType = Char16Type = UnsignedLong;
    PtrDiffType = IntPtrType = Int16Type = SignedLong;
    Char32Type = UnsignedLongLong;
  }

  llvm::IntrusiveRefCntPtr<TargetInfo> clangs;
};

} // namespace

llvm::IntrusiveRefCntPtr<TargetInfo> makeGccAvrTarget(TargetInfo &clangs,
                                                      const ffi::Dialect &dialect) {
  return llvm::makeIntrusiveRefCnt<GccAvrTarget>(clangs, dialect);
}

} // namespace lockless
