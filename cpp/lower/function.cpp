// Entry and exit, local variables and their initialisers, and cleanups.

#include "lower/function.h"

namespace lockless {

using namespace clang;

void FunctionLowering::run() {
  survey();
  ir.begin_body(id);
  receiveParameters();
  statement(function->getBody());
  if (ir.is_live()) {
    ir.at(spans.of(function->getBody()->getEndLoc()));
    const QualType result = function->getReturnType();
    leave(function->hasImplicitReturnZero() && types.isScalar(result) ? constant(result, 0) : NoId);
  }
  finishGotos();
  ir.end_body(id);
}

/// Finds the variables and labels whose address is taken.
void FunctionLowering::survey() {
  std::vector<const Stmt *> work{function->getBody()};
  while (!work.empty()) {
    const Stmt *stmt = work.back();
    work.pop_back();
    if (const auto *op = dyn_cast<UnaryOperator>(stmt); op && op->getOpcode() == UO_AddrOf) {
      if (const auto *reference = dyn_cast<DeclRefExpr>(skipWrappers(op->getSubExpr())))
        addressTaken.insert(reference->getDecl());
    } else if (const auto *address = dyn_cast<AddrLabelExpr>(stmt)) {
      if (addressTaken.insert(address->getLabel()).second)
        computedTargets.push_back(address->getLabel());
    }
    for (const Stmt *child : stmt->children())
      if (child)
        work.push_back(child);
  }
}

void FunctionLowering::receiveParameters() {
  RegId next = types.isMemory(function->getReturnType()) ? 1 : 0;
  for (const ParmVarDecl *parameter : function->parameters()) {
    const LValue object = variable(parameter, spans.of(parameter->getLocation()));
    if (types.isMemory(object.type))
      ir.declare(local(parameter));
    put(object, ir.register_value(next++), NoId);
  }
  for (const ParmVarDecl *parameter : function->parameters())
    evaluateSizes(parameter->getOriginalType());
}

void FunctionLowering::returnStatement(const ReturnStmt *stmt) {
  const QualType type = function->getReturnType();
  const SpanId span = spans.of(stmt->getReturnLoc());
  Value result;
  if (const Expr *expr = stmt->getRetValue()) {
    if (type->isVoidType()) {
      result.order = effects(expr);
    } else if (types.isMemory(type)) {
      LValue to = objectAt(ir.register_value(0), Types::valueType(type), span);
      to.reach = LValue::Reach::Private;
      result.order = copy(to, source(expr), span);
    } else {
      result = value(expr);
      result.id = convert(result.id, expr->getType(), type);
    }
    endFullExpression(result.order, spans.of(expr));
  }
  runCleanups(nullptr);
  ir.at(span);
  leave(result.id);
}

void FunctionLowering::leave(ExprId result) {
  const QualType type = function->getReturnType();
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
    return;
  }

  const LValue object = variable(declared, spans.of(declared->getLocation()));
  const Expr *initializer = declared->getInit();
  if (!initializer || !types.isScalar(object.type)) {
    ir.at(object.span);
    ir.declare(local(declared));
  }
  if (initializer)
    endFullExpression(initialize(object, initializer), spans.of(initializer));
  if (const auto *cleanup = declared->getAttr<CleanupAttr>())
    pushCleanupCall(declared, cleanup->getFunctionDecl());
}

void FunctionLowering::pushCleanupCall(const VarDecl *variable, const FunctionDecl *callee) {
  const auto emit = [this, variable, callee] {
    const std::array<ExprId, 1> arguments{ir.object_address(local(variable))};
    const ExprId address = ir.function_address(unit.function(callee));
    const StepId step = ir.new_step();
    ir.at(spans.of(variable->getLocation()));
    if (types.isMemory(callee->getReturnType())) {
      const std::array<ExprId, 2> withResult{unknown(callee->getReturnType()), arguments[0]};
      ir.call(types.scalar(ast.VoidTy), address, toSlice(withResult), step);
    } else {
      ir.call(types.scalar(callee->getReturnType()), address, toSlice(arguments), step);
    }
    endFullExpression(ir.order_call(NoId, step), spans.of(variable->getLocation()));
  };
  cleanups = &allCleanups.emplace_back(Cleanup{emit, cleanups});
}

void FunctionLowering::runCleanups(const Cleanup *until) {
  for (const Cleanup *next = cleanups; next && next != until && ir.is_live(); next = next->outer)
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
      coveredBits += each.bitWidth ? each.bitWidth : types.bytes(each.type) * 8;
  if (parts.empty() || coveredBits < types.bytes(object.type) * 8)
    initializePart(object, {object.type});

  std::vector<OrderId> orders;
  orders.reserve(parts.size());
  for (const InitPart &each : parts)
    orders.push_back(initializePart(object, each));
  return unsequenced(orders, initializer);
}

OrderId FunctionLowering::initializePart(const LValue &object, const InitPart &init) {
  // Nothing can know the object yet, so its own stores are neither atomic nor steps.
  const Qualifiers qualifiers = init.type.getQualifiers();
  const QualType type = ast.getQualifiedType(Types::valueType(init.type), qualifiers);
  LValue to = part(object, type, init.bitOffset, init.bitWidth);
  to.reach = LValue::Reach::Private;

  if (types.isScalar(type))
    return write(to, init.value ? value(init.value) : Value{constant(type, 0)}, to.span);
  if (init.value)
    return copy(to, source(init.value), to.span);
  const ExprId bytes = sizeOf(type);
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
