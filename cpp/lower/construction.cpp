// Builds a C++ prvalue in the object that it initialises, so that nothing is copied on the way.

#include "lower/function.h"

#include "compat.h"

#include "clang/AST/RecordLayout.h"

namespace lockless {

using namespace clang;

namespace {

/// The operand of a conversion that yields the very object which that operand builds.
const Expr *sameObject(const Expr *expr) {
  const auto *conversion = dyn_cast<CastExpr>(expr);
  if (!conversion)
    return nullptr;
  const CastKind kind = conversion->getCastKind();
  const bool keeps =
      kind == CK_NoOp || kind == CK_ConstructorConversion || kind == CK_UserDefinedConversion;
  return keeps ? conversion->getSubExpr() : nullptr;
}

/// The prvalue that an elidable copy or move would read.
const Expr *elidedSource(const CXXConstructExpr *expr) {
  const Expr *source = skipWrappers(expr->getArg(0));
  while (source->isGLValue() && sameObject(source))
    source = skipWrappers(sameObject(source));
  const auto *temporary = dyn_cast<MaterializeTemporaryExpr>(source);
  return temporary ? temporary->getSubExpr() : nullptr;
}

} // namespace

bool FunctionLowering::isBuiltInPlace(const Expr *expr) const {
  if (!isCxx || !expr->isPRValue() ||
      !(expr->getType()->isRecordType() || expr->getType()->isArrayType()))
    return false;
  const auto *op = dyn_cast<BinaryOperator>(expr);
  return sameObject(expr) || (op && op->isCommaOp()) || compat::parenthesizedList(expr) ||
         isa<CXXConstructExpr, CXXInheritedCtorInitExpr, CallExpr, LambdaExpr, StmtExpr,
             CXXStdInitializerListExpr, ArrayInitLoopExpr, AbstractConditionalOperator,
             CompoundLiteralExpr, ImplicitValueInitExpr, CXXScalarValueInitExpr>(expr);
}

/// Whoever owns `to` destroys it. `vtt` is there if it is a base that has virtual bases.
OrderId FunctionLowering::buildInto(const LValue &to, const Expr *expr, ExprId vtt) {
  expr = skipWrappers(expr);
  if (isCxx && isa<InitListExpr>(expr))
    return initialize(to, expr);
  const Nesting nesting(depth);
  if (nesting.isTooDeep() || !isBuiltInPlace(expr))
    return copy(to, source(expr), to.span);

  if (const Expr *operand = sameObject(expr))
    return buildInto(to, operand, vtt);
  if (const auto *construction = dyn_cast<CXXConstructExpr>(expr))
    return construct(to, construction, vtt);
  if (const auto *called = dyn_cast<CallExpr>(expr))
    return plainCall(called, to.place.address).order;
  if (const auto *choice = dyn_cast<AbstractConditionalOperator>(expr))
    return conditional(choice, ast.VoidTy,
                       [&](const Expr *arm) {
                         return Value{NoId, arm->getType()->isVoidType() ? effects(arm)
                                                                         : buildInto(to, arm)};
                       })
        .order;

  switch (expr->getStmtClass()) {
  case Stmt::BinaryOperatorClass: {
    const OrderId first = effects(cast<BinaryOperator>(expr)->getLHS());
    return sequenced({first, buildInto(to, cast<BinaryOperator>(expr)->getRHS())});
  }
  case Stmt::CXXInheritedCtorInitExprClass: {
    const CXXConstructorDecl *inherited = cast<CXXInheritedCtorInitExpr>(expr)->getConstructor();
    return invoke(structor(inherited, to.place.address, vtt), ownArguments(), ast.VoidTy, to.span)
        .order;
  }
  case Stmt::StmtExprClass: return statementExpression(cast<StmtExpr>(expr), &to).order;
  case Stmt::LambdaExprClass: return closure(to, cast<LambdaExpr>(expr));
  case Stmt::CXXStdInitializerListExprClass:
    return initializerList(to, cast<CXXStdInitializerListExpr>(expr));
  case Stmt::ArrayInitLoopExprClass: return copyElements(to, cast<ArrayInitLoopExpr>(expr));
  case Stmt::CompoundLiteralExprClass:
    return initialize(to, cast<CompoundLiteralExpr>(expr)->getInitializer());
  case Stmt::CXXScalarValueInitExprClass: return initializePart(to, {to.type});
  default: return initialize(to, expr);
  }
}

OrderId FunctionLowering::construct(const LValue &to, const CXXConstructExpr *expr, ExprId vtt) {
  const CXXConstructorDecl *constructor = expr->getConstructor();
  if (expr->isElidable() && ast.getLangOpts().ElideConstructors && vtt == NoId)
    if (const Expr *elided = elidedSource(expr))
      return buildInto(to, elided);

  const bool isTrivial = constructor->isTrivial();
  if (expr->requiresZeroInitialization() && vtt != NoId) {
    const ASTRecordLayout &positions = ast.getASTRecordLayout(constructor->getParent());
    ir.at(to.span);
    ir.zero(accessed(to), sizeConstant(positions.getNonVirtualSize().getQuantity()));
  } else if (expr->requiresZeroInitialization() && (isTrivial || !to.type->isArrayType())) {
    initializePart(to, {to.type});
  }
  if (isTrivial && constructor->isDefaultConstructor())
    return NoId;
  if (const ArrayType *array = ast.getAsArrayType(to.type))
    return repeat(sizeConstant(0), lengthOf(array), [&](ExprId index) {
      return construct(element(to, array->getElementType(), index), expr, NoId);
    });
  if (isTrivial)
    return copy(to, lvalue(expr->getArg(0)), to.span);

  const Arguments arguments =
      evaluateArguments({expr->getArgs(), expr->getNumArgs()}, expr, expr->isListInitialization());
  return invoke(structor(constructor, to.place.address, vtt), arguments, ast.VoidTy, spans.of(expr))
      .order;
}

OrderId FunctionLowering::closure(const LValue &to, const LambdaExpr *expr) {
  std::vector<OrderId> orders;
  for (const auto [field, init] :
       llvm::zip(expr->getLambdaClass()->fields(), expr->capture_inits()))
    if (init) // The length of a variable-length array has none, and is unknown in the body.
      orders.push_back(initialize(fieldOf(to, field), init));
  return sequenced(orders);
}

/// Clang accepts a `std::initializer_list` that holds a pointer, and then a length or an end.
OrderId FunctionLowering::initializerList(const LValue &to, const CXXStdInitializerListExpr *expr) {
  const LValue array = lvalue(expr->getSubExpr());
  const ArrayType *type = ast.getAsArrayType(array.type);
  bool isFirst = true;
  for (const FieldDecl *field : expr->getType()->getAsRecordDecl()->fields()) {
    ExprId content = array.place.address;
    if (!std::exchange(isFirst, false))
      content = field->getType()->isPointerType()
                    ? advance(content, type->getElementType(), lengthOf(type), 1)
                    : lengthOf(type);
    put(fieldOf(to, field), content, NoId);
  }
  return array.order;
}

/// The copy of an array in an implicit constructor, a capture or a structured binding.
OrderId FunctionLowering::copyElements(const LValue &to, const ArrayInitLoopExpr *expr) {
  if (!ast.getBaseElementType(to.type)->isRecordType())
    return copy(to, lvalue(expr->getCommonExpr()->getSourceExpr()), to.span);
  const OrderId common = bindOpaque(expr->getCommonExpr(), expr->getCommonExpr()->getSourceExpr());
  const ArrayType *array = ast.getAsArrayType(to.type);
  const OrderId each = repeat(sizeConstant(0), lengthOf(array), [&](ExprId index) {
    const llvm::SaveAndRestore<ExprId> scope(arrayIndex, index);
    return initialize(element(to, array->getElementType(), index), expr->getSubExpr());
  });
  return sequenced({common, each});
}

} // namespace lockless
