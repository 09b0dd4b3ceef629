// What constructors, destructors and thunks do beyond a body in the source.

#include "lower/function.h"

#include "clang/AST/RecordLayout.h"

namespace lockless {

using namespace clang;

void FunctionLowering::constructParts(const CXXConstructorDecl *constructor) {
  const LValue object = ownObject();
  const auto build = [&](const CXXCtorInitializer *init, const LValue &to, ExprId vtt) {
    survey(init->getInit());
    fullExpression(to.span, [&] {
      return vtt == NoId ? initialize(to, init->getInit()) : buildInto(to, init->getInit(), vtt);
    });
  };
  if (constructor->isDelegatingConstructor())
    return build(*constructor->init_begin(), object, ownVtt);

  for (const CXXCtorInitializer *init : constructor->inits()) {
    if (!init->isBaseInitializer() || (init->isBaseVirtual() && variant == Variant::Base))
      continue;
    const auto [base, vtt] = ownBase(QualType(init->getBaseClass(), 0), init->isBaseVirtual());
    build(init, base, vtt);
  }
  storeVtablePointers();
  for (const CXXCtorInitializer *init : constructor->inits()) {
    if (!init->isAnyMemberInitializer())
      continue;
    LValue to = object;
    to.span = spans.of(init->getSourceLocation());
    if (const IndirectFieldDecl *indirect = init->getIndirectMember())
      for (const NamedDecl *link : indirect->chain())
        to = fieldOf(to, cast<FieldDecl>(link));
    else
      to = fieldOf(to, init->getMember());
    build(init, to, NoId);
  }
}

/// Members and bases are destroyed after the body, on every way out of it.
void FunctionLowering::pushPartDestructions(const CXXRecordDecl *record) {
  storeVtablePointers();
  if (record->isUnion())
    return;
  const auto pushBase = [&](const CXXBaseSpecifier &specifier) {
    const auto [base, vtt] = ownBase(specifier.getType(), specifier.isVirtual());
    pushDestruction(base, nullptr, vtt);
  };
  if (variant != Variant::Base)
    llvm::for_each(record->vbases(), pushBase);
  for (const CXXBaseSpecifier &specifier : record->bases())
    if (!specifier.isVirtual())
      pushBase(specifier);
  for (const FieldDecl *field : record->fields())
    if (!field->isAnonymousStructOrUnion() && needsDestruction(field->getType()))
      pushDestruction(fieldOf(ownObject(), field));
}

void FunctionLowering::destroyAndDelete(const CXXDestructorDecl *destructor) {
  const LValue object = ownObject();
  const FunctionDecl *release = destructor->getOperatorDelete();
  if (!release || !release->isDestroyingOperatorDelete())
    destroy(object);
  if (release)
    deallocate(release, self, sizeOf(object.type), object.type, object.span);
}

LValue FunctionLowering::ownObject() {
  const QualType type = cast<CXXMethodDecl>(function)->getThisType()->getPointeeType();
  return objectAt(self, type, home);
}

/// A direct or virtual base of the object under construction, and the VTT that it needs, if any.
std::pair<LValue, ExprId> FunctionLowering::ownBase(QualType type, bool isVirtual) {
  const CXXRecordDecl *record = cast<CXXMethodDecl>(function)->getParent();
  const CXXRecordDecl *base = type->getAsCXXRecordDecl();
  const ASTRecordLayout &positions = ast.getASTRecordLayout(record);
  const CharUnits offset =
      isVirtual ? positions.getVBaseClassOffset(base) : positions.getBaseClassOffset(base);
  const LValue object = part(ownObject(), type, ast.toBits(offset), 0);
  if (base->getNumVBases() == 0)
    return {object, NoId};
  const ExprId whole = ownVtt != NoId ? ownVtt : ir.object_address(unit.vtables.vtt(record));
  return {object, ir.offset(whole, unit.vtables.subVttSlot(record, {base, offset}))};
}

void FunctionLowering::storeVtablePointers() {
  const CXXRecordDecl *record = cast<CXXMethodDecl>(function)->getParent();
  for (const Vtables::Pointer &each : unit.vtables.pointers(record)) {
    ExprId table = NoId;
    if (ownVtt != NoId && (each.virtualBase || each.base.getBase()->getNumVBases() > 0)) {
      table = loadPointer(ir.offset(ownVtt, unit.vtables.pointerSlot(record, each.base)), home);
    } else {
      const Vtables::Address point = unit.vtables.addressPoint(record, each.base);
      table = ir.offset(ir.object_address(point.object), point.offset);
    }
    ExprId holder = self;
    CharUnits offset = each.base.getBaseOffset();
    if (ownVtt != NoId && each.virtualBase) {
      holder = moveBySlot(self, unit.vtables.virtualBaseSlot(record, each.virtualBase), home);
      offset = each.offsetInVirtualBase;
    }
    const ExprId address = ir.offset(holder, static_cast<int32_t>(offset.getQuantity()));
    put(objectAt(address, ast.VoidPtrTy, home), table, NoId);
  }
}

/// The parameters of this function, to pass on as they are.
FunctionLowering::Arguments FunctionLowering::ownArguments() {
  Arguments result;
  for (unsigned index = 0; index < function->getNumParams(); ++index)
    result.values.push_back(ir.register_value(firstParameter + index));
  if (function->isVariadic())
    result.values.push_back(ir.variadic(types.pointer()));
  return result;
}

ExprId FunctionLowering::forwardTo(const Callee &callee) {
  const QualType type = function->getReturnType();
  const ExprId destination = types.isMemory(type) ? ir.register_value(0) : NoId;
  const ExprId result = invoke(callee, ownArguments(), type, home, destination).id;
  return destination == NoId ? result : NoId;
}

void FunctionLowering::runThunk(const ThunkInfo &thunk, bool isVirtual) {
  ir.begin_body(id);
  receiveHiddenParameters();
  ExprId object = ir.offset(self, static_cast<int32_t>(thunk.This.NonVirtual));
  if (const int64_t slot = thunk.This.Virtual.Itanium.VCallOffsetOffset; slot != 0)
    object = moveBySlot(object, static_cast<int32_t>(slot), home);
  ExprId result =
      forwardTo(methodCallee(cast<CXXMethodDecl>(function), object, isVirtual, home, variant));
  if (!thunk.Return.isEmpty())
    result = unlessNull(result, ast.VoidPtrTy, [&] {
      const auto slot = static_cast<int32_t>(thunk.Return.Virtual.Itanium.VBaseOffsetOffset);
      return ir.offset(slot == 0 ? result : moveBySlot(result, slot, home),
                       static_cast<int32_t>(thunk.Return.NonVirtual));
    });
  leave(result);
  ir.end_body(id);
}

/// The function that a lambda without captures converts to.
void FunctionLowering::invokeLambda(const CXXMethodDecl *invoker) {
  const FunctionDecl *target = invoker->getParent()->getLambdaCallOperator();
  if (const TemplateArgumentList *arguments = invoker->getTemplateSpecializationArgs()) {
    void *position = nullptr;
    target =
        target->getDescribedFunctionTemplate()->findSpecialization(arguments->asArray(), position);
  }
  if (!target)
    return ir.unmodelled("the call of this lambda");
  const ExprId closure = temporary(ast.UnsignedCharTy, home).place.address;
  leave(forwardTo(methodCallee(cast<CXXMethodDecl>(target), closure, false, home)));
}

} // namespace lockless
