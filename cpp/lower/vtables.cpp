#include "lower/vtables.h"

#include "compat.h"
#include "lower/function.h"

#include "clang/AST/RecordLayout.h"
#include "clang/AST/VTTBuilder.h"

namespace lockless {

using namespace clang;

namespace {

void collectPointers(const ASTContext &ast, const CXXRecordDecl *complete,
                     const Vtables::Pointer &here, bool sharesPointer,
                     llvm::DenseSet<const CXXRecordDecl *> &seen,
                     std::vector<Vtables::Pointer> &result) {
  if (!sharesPointer)
    result.push_back(here);
  const ASTRecordLayout &positions = ast.getASTRecordLayout(here.base.getBase());
  for (const CXXBaseSpecifier &specifier : here.base.getBase()->bases()) {
    const CXXRecordDecl *base = specifier.getType()->getAsCXXRecordDecl();
    if (!base->isDynamicClass())
      continue;
    if (!specifier.isVirtual()) {
      const CharUnits offset = positions.getBaseClassOffset(base);
      const Vtables::Pointer next{{base, here.base.getBaseOffset() + offset},
                                  here.virtualBase,
                                  here.offsetInVirtualBase + offset};
      collectPointers(ast, complete, next, positions.getPrimaryBase() == base, seen, result);
    } else if (seen.insert(base).second) {
      const CharUnits offset = ast.getASTRecordLayout(complete).getVBaseClassOffset(base);
      collectPointers(ast, complete, {{base, offset}, base, {}}, false, seen, result);
    }
  }
}

/// The ABI's <call-offset> (§5.1.4.2).
std::string callOffset(int64_t fixed, int64_t slot) {
  const auto number = [](int64_t n) { return (n < 0 ? "n" : "") + std::to_string(std::abs(n)); };
  return slot == 0 ? "h" + number(fixed) + "_" : "v" + number(fixed) + "_" + number(slot) + "_";
}

std::string thunkPrefix(const ThunkInfo &thunk) {
  const std::string self =
      callOffset(thunk.This.NonVirtual, thunk.This.Virtual.Itanium.VCallOffsetOffset);
  if (thunk.Return.isEmpty())
    return "_ZT" + self;
  return "_ZTc" + self +
         callOffset(thunk.Return.NonVirtual, thunk.Return.Virtual.Itanium.VBaseOffsetOffset);
}

} // namespace

ItaniumVTableContext &Vtables::context() const {
  return *cast<ItaniumVTableContext>(unit.ast.getVTableContext());
}

int32_t Vtables::slotBytes() const { return unit.types.pointer().bits / 8; }

std::vector<Vtables::Pointer> Vtables::pointers(const CXXRecordDecl *record) const {
  std::vector<Pointer> result;
  llvm::DenseSet<const CXXRecordDecl *> seen;
  if (record->isDynamicClass())
    collectPointers(unit.ast, record, {{record, {}}, nullptr, {}}, false, seen, result);
  return result;
}

int32_t Vtables::methodSlot(const CXXMethodDecl *method, Variant variant) const {
  const GlobalDecl callee = globalDecl(method->getCanonicalDecl(), variant);
  return static_cast<int32_t>(context().getMethodVTableIndex(callee)) * slotBytes();
}

int32_t Vtables::virtualBaseSlot(const CXXRecordDecl *record, const CXXRecordDecl *base) const {
  return static_cast<int32_t>(context().getVirtualBaseOffsetOffset(record, base).getQuantity());
}

/// Clang keeps this one, so the pointer owns nothing.
Vtables::Group Vtables::groupOf(const CXXRecordDecl *record) const {
  return {Group(), &context().getVTableLayout(record)};
}

Vtables::Address Vtables::addressPoint(const CXXRecordDecl *record, BaseSubobject base) {
  return addressPoint(record, groupOf(record), unit.symbols.vtableName(record), base);
}

Vtables::Address Vtables::addressPoint(const CXXRecordDecl *record, const Group &group,
                                       std::string name, BaseSubobject base) {
  const VTableLayout::AddressPointLocation point = group->getAddressPoint(base);
  const size_t table = point.VTableIndex;
  if (table != 0)
    name += "." + std::to_string(table);
  const auto [known, isNew] = tables.try_emplace(name);
  if (isNew) {
    known->second = declareTable(record, name, group->getVTableSize(table));
    unit.later([this, id = known->second, group, table] { defineTable(id, *group, table); });
  }
  return {known->second, static_cast<int32_t>(point.AddressPointIndex) * slotBytes()};
}

/// A struct, because the analysis summarises a long array.
ObjectId Vtables::declareTable(const CXXRecordDecl *record, const std::string &name, size_t slots) {
  const LayoutId slot = unit.types.layout(unit.ast.VoidPtrTy);
  std::vector<ffi::Field> fields;
  fields.reserve(slots);
  for (size_t index = 0; index < slots; ++index)
    fields.push_back({"", static_cast<uint32_t>(index * slotBytes()), slot});
  return unit.ir.object(
      unit.symbols.derived(record, "vtable for " + unit.symbols.sourceName(record), name),
      unit.ir.record_layout(slots * slotBytes(), false, toSlice(fields)), false, true);
}

void Vtables::defineTable(ObjectId id, const VTableLayout &group, size_t table) {
  const size_t first = group.getVTableOffset(table);
  for (size_t index = 0; index < group.getVTableSize(table); ++index) {
    const VTableComponent &component = group.vtable_components()[first + index];
    const uint32_t offset = index * slotBytes();
    const auto writeNumber = [&](CharUnits number) {
      unit.ir.init_bits(uint64_t{offset} * 8, unit.types.pointer().bits, number.getQuantity());
    };
    if (component.getKind() == VTableComponent::CK_VCallOffset)
      writeNumber(component.getVCallOffset());
    else if (component.getKind() == VTableComponent::CK_VBaseOffset)
      writeNumber(component.getVBaseOffset());
    else if (component.isUsedFunctionPointerKind())
      unit.ir.init_function(offset, entry(group, first + index));
  }
  unit.ir.define_static(id);
}

FunctionId Vtables::entry(const VTableLayout &group, size_t index) {
  const VTableComponent &component = group.vtable_components()[index];
  const CXXMethodDecl *method = component.getFunctionDecl();
  const bool deletes = component.getKind() == VTableComponent::CK_DeletingDtorPointer;
  const Variant variant = deletes ? Variant::Deleting : Variant::Complete;
  if (compat::isPureVirtual(method) || method->isDeleted())
    return trap();
  for (const auto &[at, thunk] : group.vtable_thunks())
    if (at == index && !(thunk.This.isEmpty() && thunk.Return.isEmpty()))
      return forwarder(thunkPrefix(thunk) + unit.symbols.mangled(method, variant).substr(2), method,
                       variant, thunk, false);
  return unit.function(method, variant);
}

FunctionId Vtables::memberPointee(const CXXMethodDecl *method) {
  if (!method->isVirtual())
    return unit.function(method);
  return forwarder(unit.symbols.mangled(method, Variant::Complete) + ".virtual", method,
                   Variant::Complete, {}, true);
}

FunctionId Vtables::forwarder(const std::string &name, const CXXMethodDecl *method, Variant variant,
                              const ThunkInfo &thunk, bool isVirtual) {
  const auto [known, isNew] = forwarders.try_emplace(name);
  if (isNew) {
    ffi::Attributes attributes{};
    attributes.optimized = unit.symbols.isOptimized(method);
    known->second = unit.declareFunction(
        method, variant, unit.symbols.derived(method, unit.symbols.sourceName(method), name),
        attributes);
    unit.later([this, id = known->second, method, variant, thunk, isVirtual] {
      FunctionLowering(unit, id, method, variant).runThunk(thunk, isVirtual);
    });
  }
  return known->second;
}

/// Stands for a pure or deleted function, whose call ends the program.
FunctionId Vtables::trap() {
  if (trapFunction == NoId) {
    ffi::Attributes attributes{};
    attributes.no_return = true;
    trapFunction = unit.declareProcedure("pure virtual function", Spans::WholeFile, attributes);
    unit.later([this] {
      unit.ir.begin_body(trapFunction);
      unit.ir.unreachable();
      unit.ir.end_body(trapFunction);
    });
  }
  return trapFunction;
}

ObjectId Vtables::vtt(const CXXRecordDecl *record) {
  const std::string suffix = unit.symbols.vtableName(record).substr(4);
  if (const auto known = tables.find("_ZTT" + suffix); known != tables.end())
    return known->second;

  const VTTBuilder builder(unit.ast, record, /*GenerateDefinition=*/true);
  std::vector<Address> points;
  for (const VTTComponent &component : builder.getVTTComponents()) {
    const VTTVTable &table = builder.getVTTVTables()[component.VTableIndex];
    if (table.getBase() == record) {
      points.push_back(addressPoint(record, component.VTableBase));
      continue;
    }
    const Group group = context().createConstructionVTableLayout(
        table.getBase(), table.getBaseOffset(), table.isVirtual(), record);
    const std::string name = "_ZTC" + suffix + "_" + std::to_string(component.VTableIndex);
    points.push_back(addressPoint(record, group, name, component.VTableBase));
  }

  const ObjectId id = declareTable(record, "_ZTT" + suffix, points.size());
  tables["_ZTT" + suffix] = id;
  unit.later([this, id, points] {
    for (size_t index = 0; index < points.size(); ++index)
      unit.ir.init_object(index * slotBytes(), points[index].object, points[index].offset);
    unit.ir.define_static(id);
  });
  return id;
}

int32_t Vtables::subVttSlot(const CXXRecordDecl *record, BaseSubobject base) const {
  const VTTBuilder builder(unit.ast, record, /*GenerateDefinition=*/false);
  return static_cast<int32_t>(compat::subVttIndices(builder).lookup(base)) * slotBytes();
}

int32_t Vtables::pointerSlot(const CXXRecordDecl *record, BaseSubobject base) const {
  const VTTBuilder builder(unit.ast, record, /*GenerateDefinition=*/false);
  return static_cast<int32_t>(builder.getSecondaryVirtualPointerIndices().lookup(base)) *
         slotBytes();
}

} // namespace lockless
