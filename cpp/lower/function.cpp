// Entry and exit, local variables and their initialisers, and cleanups.

#include "lower/function.h"

#include "compat.h"
#include "lower/statics.h"

namespace lockless {

using namespace clang;

namespace {

/// Whether `user` reads or assigns its operand at once, so that no reference is bound to it.
bool onlyAccesses(const Stmt *user) {
  if (const auto *conversion = dyn_cast<CastExpr>(user))
    return conversion->getCastKind() == CK_LValueToRValue || conversion->getCastKind() == CK_ToVoid;
  if (const auto *op = dyn_cast<UnaryOperator>(user))
    return op->isIncrementDecrementOp();
  if (const auto *op = dyn_cast<BinaryOperator>(user))
    return op->isAssignmentOp();
  return isa<ParenExpr, AsmStmt>(user);
}

} // namespace

void FunctionLowering::run() {
  const Stmt *body = function->getBody();
  const auto *method = dyn_cast<CXXMethodDecl>(function);
  ir.begin_body(id);
  receiveHiddenParameters();
  if (variant == Variant::Deleting) {
    destroyAndDelete(cast<CXXDestructorDecl>(function));
  } else if (method && method->isLambdaStaticInvoker()) {
    invokeLambda(method);
  } else {
    survey(body);
    receiveParameters();
    if (method && method->getParent()->isInvalidDecl())
      ir.unmodelled("a member of a class that Clang rejects");
    else if (const auto *constructor = dyn_cast<CXXConstructorDecl>(function))
      constructParts(constructor);
    else if (isa<CXXDestructorDecl>(function))
      pushPartDestructions(method->getParent());
    else if (self != NoId && method->getParent()->isLambda())
      receiveCaptures(method->getParent());
    statement(body);
    runCleanups(nullptr);
  }
  if (ir.is_live()) {
    ir.at(body ? spans.of(body->getEndLoc()) : home);
    const QualType result = function->getReturnType();
    leave(function->hasImplicitReturnZero() && types.isScalar(result) ? constant(result, 0) : NoId);
  }
  finishGotos();
  ir.end_body(id);
}

/// Finds the variables and labels whose address is taken.
void FunctionLowering::survey(const Stmt *root) {
  std::vector<const Stmt *> work;
  if (root)
    work.push_back(root);
  while (!work.empty()) {
    const Stmt *stmt = work.back();
    work.pop_back();
    if (const auto *address = dyn_cast<AddrLabelExpr>(stmt))
      if (addressTaken.insert(address->getLabel()).second)
        computedTargets.push_back(address->getLabel());
    const auto *op = dyn_cast<UnaryOperator>(stmt);
    const bool takesAddress = isCxx ? !onlyAccesses(stmt) : op && op->getOpcode() == UO_AddrOf;
    for (const Stmt *child : stmt->children()) {
      if (!child)
        continue;
      work.push_back(child);
      if (const auto *operand = dyn_cast<Expr>(child); operand && takesAddress)
        if (const auto *reference = dyn_cast<DeclRefExpr>(skipWrappers(operand)))
          addressTaken.insert(reference->getDecl());
    }
  }
}

/// In the order of UnitLowering::declareFunction.
void FunctionLowering::receiveHiddenParameters() {
  firstParameter = types.isMemory(function->getReturnType()) ? 1 : 0;
  if (compat::hasThis(function))
    self = thisValue = ir.register_value(firstParameter++);
  if (variant == Variant::Base)
    ownVtt = ir.register_value(firstParameter++);
}

void FunctionLowering::receiveParameters() {
  RegId next = firstParameter;
  for (const ParmVarDecl *parameter : function->parameters()) {
    if (hasIdentity(parameter->getType())) {
      borrowed[parameter] = ir.register_value(next++);
      continue;
    }
    const LValue object = variable(parameter, spans.of(parameter->getLocation()));
    if (types.isMemory(object.type))
      ir.declare(local(parameter));
    put(object, ir.register_value(next++), NoId);
  }
  for (const ParmVarDecl *parameter : function->parameters())
    evaluateSizes(parameter->getOriginalType());
}

/// Whether the variable is built where the caller wants the result: the named return value.
bool FunctionLowering::isResult(const VarDecl *variable) const {
  return variable && variable->isNRVOVariable() && ast.getLangOpts().ElideConstructors &&
         hasIdentity(variable->getType());
}

void FunctionLowering::returnStatement(const ReturnStmt *stmt) {
  const QualType type = function ? function->getReturnType() : ast.VoidTy;
  const SpanId span = spans.of(stmt->getReturnLoc());
  const VarDecl *built = isResult(stmt->getNRVOCandidate()) ? stmt->getNRVOCandidate() : nullptr;
  ExprId result = NoId;
  if (const Expr *expr = stmt->getRetValue(); expr && !built)
    fullExpression(spans.of(expr), [&] {
      if (type->isVoidType())
        return effects(expr);
      if (types.isMemory(type)) {
        LValue to = objectAt(ir.register_value(0), Types::valueType(type), span);
        to.reach = LValue::Reach::Private;
        return buildInto(to, expr);
      }
      const Value yielded = type->isReferenceType() ? addressOf(expr) : value(expr);
      result = type->isReferenceType() ? yielded.id : convert(yielded.id, expr->getType(), type);
      return yielded.order;
    });
  runCleanups(nullptr, built);
  ir.at(span);
  leave(result);
}

void FunctionLowering::leave(ExprId result) {
  const QualType type = function ? function->getReturnType() : ast.VoidTy;
  ir.leave(result == NoId && types.isScalar(type) ? unknown(type) : result);
}

void FunctionLowering::declaration(const Decl *decl) {
  if (const auto *name = dyn_cast<TypedefNameDecl>(decl))
    endFullExpression(evaluateSizes(name->getUnderlyingType()), spans.of(decl->getLocation()));
  const auto *declared = dyn_cast<VarDecl>(decl);
  if (!declared)
    return;
  endFullExpression(evaluateSizes(declared->getType()), spans.of(decl->getLocation()));
  if (!declared->hasLocalStorage()) {
    if (declared->hasAttr<UsedAttr>())
      unit.global(declared);
    if (declared->isStaticLocal() && needsDynamicInitialization(declared))
      initializeStatic(declared);
  } else {
    if (isResult(declared))
      borrowed[declared] = ir.register_value(0);
    const LValue object = variable(declared, spans.of(declared->getLocation()));
    const Expr *initializer = declared->getInit();
    if ((!initializer || !types.isScalar(object.type)) && !isResult(declared)) {
      ir.at(object.span);
      ir.declare(local(declared));
    }
    if (initializer)
      fullExpression(spans.of(initializer), [&] { return initialize(object, initializer); });
    pushDestruction(object, declared);
    if (const auto *cleanup = declared->getAttr<CleanupAttr>())
      pushCleanupCall(declared, cleanup->getFunctionDecl());
  }
  if (const auto *decomposed = dyn_cast<DecompositionDecl>(declared))
    for (const BindingDecl *binding : decomposed->bindings())
      if (const VarDecl *holder = binding->getBinding() ? binding->getHoldingVar() : nullptr)
        declaration(holder);
}

void FunctionLowering::pushCleanupCall(const VarDecl *declared, const FunctionDecl *callee) {
  pushCleanup([this, declared, callee] {
    const SpanId span = spans.of(declared->getLocation());
    const Arguments arguments{{variable(declared, span).place.address}};
    const Callee called{ir.function_address(unit.function(callee))};
    endFullExpression(invoke(called, arguments, callee->getReturnType(), span).order, span);
  });
}

void FunctionLowering::pushCleanup(std::function<void()> emit, const VarDecl *variable) {
  cleanups = &allCleanups.emplace_back(Cleanup{std::move(emit), cleanups, variable});
}

void FunctionLowering::runCleanups(const Cleanup *until, const VarDecl *spared) {
  for (const Cleanup *next = cleanups; next && next != until && ir.is_live(); next = next->outer)
    if (!spared || next->variable != spared)
      next->emit();
}

void FunctionLowering::closeScope(const Cleanup *outer) {
  runCleanups(outer);
  cleanups = outer;
}

ObjectId FunctionLowering::local(const VarDecl *variable) {
  const auto [entry, isNew] = locals.try_emplace(variable);
  if (isNew)
    entry->second = newLocal(variable->getType(), unit.symbols.symbol(variable));
  return entry->second;
}

ObjectId FunctionLowering::newLocal(QualType type, ffi::Symbol symbol) {
  const ObjectId object =
      ir.object(std::move(symbol), types.layout(type), types.hasVolatilePart(type), false);
  ir.define_local(object, id);
  return object;
}

/// A new object with unknown contents.
LValue FunctionLowering::temporary(QualType type, SpanId span) {
  const ObjectId object = newLocal(type, Symbols::anonymous(span));
  ir.at(span);
  ir.declare(object);
  LValue result = objectAt(ir.object_address(object), type, span);
  result.reach = LValue::Reach::Private;
  return result;
}

OrderId FunctionLowering::initialize(const LValue &object, const Expr *initializer) {
  const std::vector<InitPart> parts = flattenInitializer(ast, {object.type, initializer});
  uint64_t coveredBits = 0;
  for (const InitPart &each : parts)
    if (!each.overrides)
      coveredBits += each.bitWidth ? each.bitWidth : types.dataBytes(each.type) * 8;
  if (parts.empty() || coveredBits < types.dataBytes(object.type) * 8)
    initializePart(object, {object.type});

  std::vector<OrderId> orders;
  orders.reserve(parts.size());
  for (const InitPart &each : parts)
    orders.push_back(initializePart(object, each));
  return isCxx ? sequenced(orders) : unsequenced(orders, initializer);
}

OrderId FunctionLowering::initializePart(const LValue &object, const InitPart &init) {
  // Nothing can know the object yet, so its own stores are neither atomic nor steps.
  const Qualifiers qualifiers = init.type.getQualifiers();
  const QualType type = ast.getQualifiedType(Types::valueType(init.type), qualifiers);
  LValue to = part(object, type, init.bitOffset, init.bitWidth);
  to.reach = LValue::Reach::Private;

  const llvm::SaveAndRestore<ExprId> scope(
      thisValue,
      init.thisOffset ? part(object, type, *init.thisOffset, 0).place.address : thisValue);
  if (type->isReferenceType() && init.value)
    return write(to, addressOf(init.value), to.span);
  if (types.isScalar(type))
    return write(to, init.value ? value(init.value) : Value{constant(type, 0)}, to.span);
  if (init.value)
    return isa<InitListExpr>(init.value) ? copy(to, source(init.value), to.span)
                                         : buildInto(to, init.value);
  if (isEmptyClass(type))
    return NoId;
  const ExprId bytes = dataSizeOf(type);
  ir.at(to.span);
  ir.zero(accessed(to), bytes);
  return NoId;
}

void FunctionLowering::endFullExpression(OrderId order, SpanId span) {
  if (order == NoId)
    return;
  ir.full_expression(order, span);
  if (enclosingParts)
    enclosingParts->push_back(order);
}

} // namespace lockless
