// Virtual tables, laid out as in the Itanium C++ ABI (§2.5 and §2.6).
//
// Each table of a group is an object of its own. All pointers to tables of one base class then have
// the same offset, so a call through any of them reads one slot and not a range of slots.

#pragma once

#include "lower/symbols.h"

#include "clang/AST/VTableBuilder.h"

namespace lockless {

class UnitLowering;

class Vtables {
public:
  /// A pointer to a table, within an object.
  struct Pointer {
    clang::BaseSubobject base;
    /// The nearest virtual base that holds it, if any.
    const clang::CXXRecordDecl *virtualBase;
    clang::CharUnits offsetInVirtualBase;
  };

  struct Address {
    ObjectId object;
    int32_t offset;
  };

  explicit Vtables(UnitLowering &unit) : unit(unit) {}

  std::vector<Pointer> pointers(const clang::CXXRecordDecl *record) const;
  /// What the pointer of `base` holds in a complete object of class `record`.
  Address addressPoint(const clang::CXXRecordDecl *record, clang::BaseSubobject base);

  // These are in bytes from an address point.
  int32_t methodSlot(const clang::CXXMethodDecl *method, Variant variant) const;
  int32_t virtualBaseSlot(const clang::CXXRecordDecl *record,
                          const clang::CXXRecordDecl *base) const;

  /// The VTT: the address points for constructing and destroying a class with virtual bases.
  ObjectId vtt(const clang::CXXRecordDecl *record);
  // These are in bytes from the start of a VTT.
  int32_t subVttSlot(const clang::CXXRecordDecl *record, clang::BaseSubobject base) const;
  int32_t pointerSlot(const clang::CXXRecordDecl *record, clang::BaseSubobject base) const;

  /// The function that a pointer to this member holds. For a virtual one, it makes the virtual
  /// call.
  FunctionId memberPointee(const clang::CXXMethodDecl *method);

private:
  using Group = std::shared_ptr<const clang::VTableLayout>;

  clang::ItaniumVTableContext &context() const;
  int32_t slotBytes() const;
  Group groupOf(const clang::CXXRecordDecl *record) const;
  Address addressPoint(const clang::CXXRecordDecl *record, const Group &group, std::string name,
                       clang::BaseSubobject base);
  ObjectId declareTable(const clang::CXXRecordDecl *record, const std::string &name, size_t slots);
  void defineTable(ObjectId id, const clang::VTableLayout &group, size_t table);
  FunctionId entry(const clang::VTableLayout &group, size_t index);
  FunctionId forwarder(const std::string &name, const clang::CXXMethodDecl *method, Variant variant,
                       const clang::ThunkInfo &thunk, bool isVirtual);
  FunctionId trap();

  UnitLowering &unit;
  llvm::StringMap<ObjectId> tables;
  llvm::StringMap<FunctionId> forwarders;
  FunctionId trapFunction = NoId;
};

} // namespace lockless
