// Statements and jumps.

#include "lower/function.h"

#include "compat.h"

namespace lockless {

using namespace clang;

namespace {

/// Whether a jump from outside could lead into `stmt`.
bool hasEntry(const Stmt *stmt, bool casesCount = true) {
  if (!stmt || isa<Expr>(stmt))
    return false;
  if (isa<LabelStmt>(stmt) || (casesCount && isa<SwitchCase>(stmt)))
    return true;
  casesCount = casesCount && !isa<SwitchStmt>(stmt);
  return llvm::any_of(stmt->children(),
                      [&](const Stmt *child) { return hasEntry(child, casesCount); });
}

uint64_t caseBits(const Expr *bound, const ASTContext &ast) {
  return bound->EvaluateKnownConstInt(ast).extOrTrunc(64).getZExtValue();
}

} // namespace

void FunctionLowering::statement(const Stmt *stmt) {
  if (!stmt || (!ir.is_live() && !hasEntry(stmt)))
    return;
  const Nesting nesting(depth);
  if (nesting.isTooDeep())
    return ir.abandon("its statements nest too deeply");
  if (const auto *expr = dyn_cast<Expr>(stmt))
    return expressionStatement(expr);

  ir.at(spans.of(stmt->getBeginLoc()));
  switch (stmt->getStmtClass()) {
  case Stmt::NullStmtClass: return emptyStatement(stmt);
  case Stmt::CompoundStmtClass: return compoundStatement(cast<CompoundStmt>(stmt));
  case Stmt::AttributedStmtClass: return statement(cast<AttributedStmt>(stmt)->getSubStmt());
  case Stmt::DeclStmtClass:
    for (const Decl *decl : cast<DeclStmt>(stmt)->decls())
      declaration(decl);
    return;
  case Stmt::IfStmtClass: return ifStatement(cast<IfStmt>(stmt));
  case Stmt::WhileStmtClass:
    return loop(cast<WhileStmt>(stmt)->getCond(), cast<WhileStmt>(stmt)->getBody(), nullptr);
  case Stmt::DoStmtClass: return doStatement(cast<DoStmt>(stmt));
  case Stmt::ForStmtClass: {
    const auto *header = cast<ForStmt>(stmt);
    const Cleanup *outer = cleanups;
    statement(header->getInit());
    loop(header->getCond(), header->getBody(), header->getInc());
    return closeScope(outer);
  }
  case Stmt::SwitchStmtClass: return switchStatement(cast<SwitchStmt>(stmt));
  case Stmt::CaseStmtClass:
  case Stmt::DefaultStmtClass:
    ir.bind(cases.lookup(cast<SwitchCase>(stmt)));
    return statement(cast<SwitchCase>(stmt)->getSubStmt());
  case Stmt::LabelStmtClass:
    bindLabel(cast<LabelStmt>(stmt)->getDecl());
    return statement(cast<LabelStmt>(stmt)->getSubStmt());
  case Stmt::GotoStmtClass: return ir.jump(gotoLabel(cast<GotoStmt>(stmt)->getLabel()));
  case Stmt::IndirectGotoStmtClass: return computedGoto(cast<IndirectGotoStmt>(stmt));
  case Stmt::BreakStmtClass: return jumpOut(stmt, breaks);
  case Stmt::ContinueStmtClass: return jumpOut(stmt, continues);
  case Stmt::ReturnStmtClass: return returnStatement(cast<ReturnStmt>(stmt));
  case Stmt::GCCAsmStmtClass: return assembly(cast<GCCAsmStmt>(stmt));
  default: return ir.unmodelled(stmt->getStmtClassName());
  }
}

void FunctionLowering::expressionStatement(const Expr *expr) {
  if (!expr || !ir.is_live())
    return;
  ir.at(spans.of(expr));
  endFullExpression(effects(expr), spans.of(expr));
}

void FunctionLowering::condition(const Expr *expr, Label then, Label otherwise) {
  endFullExpression(branch(expr, then, otherwise), spans.of(expr));
}

void FunctionLowering::compoundStatement(const CompoundStmt *stmt) {
  const Cleanup *outer = cleanups;
  for (const Stmt *child : stmt->body())
    statement(child);
  closeScope(outer);
}

void FunctionLowering::ifStatement(const IfStmt *stmt) {
  const Cleanup *outer = cleanups;
  const Label then = ir.new_label();
  const Label done = ir.new_label();
  const Label otherwise = stmt->getElse() ? ir.new_label() : done;
  statement(stmt->getInit());
  statement(stmt->getConditionVariableDeclStmt());
  condition(stmt->getCond(), then, otherwise);
  ir.bind(then);
  statement(stmt->getThen());
  if (stmt->getElse()) {
    ir.jump(done);
    ir.bind(otherwise);
    statement(stmt->getElse());
  }
  ir.bind(done);
  closeScope(outer);
}

void FunctionLowering::loop(const Expr *test, const Stmt *body, const Expr *increment) {
  const Label head = ir.new_label();
  const Label inside = ir.new_label();
  const Label next = ir.new_label();
  const Label done = ir.new_label();
  ir.bind_open(head);
  // As in Clang, a `break` in a statement expression of the header leaves this loop.
  breaks.push_back({done, cleanups});
  continues.push_back({next, cleanups});
  if (test)
    condition(test, inside, done);
  ir.bind(inside);
  statement(body);
  ir.bind(next);
  continues.back().label = head;
  expressionStatement(increment);
  continues.pop_back();
  breaks.pop_back();
  ir.jump(head);
  ir.bind(done);
}

void FunctionLowering::doStatement(const DoStmt *stmt) {
  const Label head = ir.new_label();
  const Label next = ir.new_label();
  const Label done = ir.new_label();
  // The `do ... while (0)` of a macro is no loop, and needs no block.
  const auto *literal = dyn_cast<IntegerLiteral>(stmt->getCond()->IgnoreParenImpCasts());
  if (!literal || literal->getValue() != 0)
    ir.bind_open(head);
  breaks.push_back({done, cleanups});
  continues.push_back({next, cleanups});
  statement(stmt->getBody());
  continues.pop_back();
  ir.bind(next);
  condition(stmt->getCond(), head, done);
  breaks.pop_back();
  ir.bind(done);
}

void FunctionLowering::switchStatement(const SwitchStmt *stmt) {
  const Label done = ir.new_label();
  Label otherwise = done;
  std::vector<ffi::Case> ranges;
  for (const SwitchCase *each = stmt->getSwitchCaseList(); each; each = each->getNextSwitchCase()) {
    const Label label = ir.new_label();
    cases[each] = label;
    if (const auto *range = dyn_cast<CaseStmt>(each)) {
      const uint64_t low = caseBits(range->getLHS(), ast);
      ranges.push_back({low, range->getRHS() ? caseBits(range->getRHS(), ast) : low, label});
    } else {
      otherwise = label;
    }
  }
  std::reverse(ranges.begin(), ranges.end());

  if (const Expr *selector = stmt->getCond(); ir.is_live()) {
    const Value selected = value(selector);
    endFullExpression(selected.order, spans.of(selector));
    ir.at(spans.of(selector));
    if (types.isExact(selector->getType())) {
      ir.select(selected.id, toSlice(ranges), otherwise);
    } else {
      std::vector<Label> all{otherwise};
      for (const ffi::Case &range : ranges)
        all.push_back(range.label);
      ir.choose(toSlice(all));
    }
  }
  breaks.push_back({done, cleanups});
  statement(stmt->getBody());
  breaks.pop_back();
  ir.bind(done);
}

void FunctionLowering::computedGoto(const IndirectGotoStmt *stmt) {
  expressionStatement(stmt->getTarget());
  std::vector<Label> all;
  all.reserve(computedTargets.size());
  for (const LabelDecl *label : computedTargets)
    all.push_back(gotoLabel(label));
  ir.choose(toSlice(all));
}

/// `break` or `continue`.
void FunctionLowering::jumpOut(const Stmt *stmt, const std::vector<Target> &targets) {
  if (targets.empty() || compat::namesItsLoop(stmt))
    return ir.abandon("it has a 'break' or 'continue' that C11 does not allow");
  const Target to = targets.back();
  runCleanups(to.cleanups);
  ir.jump(to.label);
}

FunctionLowering::Target &FunctionLowering::target(const LabelDecl *label) {
  Target &known = labels[label];
  if (known.label == NoId)
    known.label = ir.new_label();
  return known;
}

void FunctionLowering::bindLabel(const LabelDecl *label) {
  Target &here = target(label);
  here.cleanups = cleanups;
  here.isBound = true;
  ir.bind_open(here.label);
}

/// Where to jump from here in order to reach `label`.
Label FunctionLowering::gotoLabel(const LabelDecl *label) {
  if (!cleanups)
    return target(label).label;
  pendingGotos.push_back({{ir.new_label(), cleanups}, label});
  return pendingGotos.back().from.label;
}

/// Clang rejects a jump into the scope of a cleanup, so a label's cleanups are among its gotos'.
void FunctionLowering::finishGotos() {
  for (const PendingGoto &pending : pendingGotos) {
    const Target to = target(pending.to);
    ir.bind(pending.from.label);
    cleanups = pending.from.cleanups;
    runCleanups(to.cleanups);
    ir.jump(to.label);
  }
  // A computed goto also names the labels in statement expressions that are never evaluated.
  for (const LabelDecl *label : computedTargets)
    if (const Target to = target(label); !to.isBound) {
      ir.bind(to.label);
      ir.unreachable();
    }
}

Value FunctionLowering::statementExpression(const StmtExpr *expr) {
  std::vector<OrderId> parts;
  std::vector<OrderId> *outerParts = std::exchange(enclosingParts, &parts);
  const Cleanup *outer = cleanups;

  const Stmt *last = nullptr;
  if (!expr->getType()->isVoidType())
    for (const Stmt *child : expr->getSubStmt()->body())
      if (!isa<NullStmt>(child))
        last = child;

  ExprId result = NoId;
  for (const Stmt *child : expr->getSubStmt()->body()) {
    if (child != last) {
      statement(child);
      continue;
    }
    while (isa<LabelStmt, AttributedStmt>(child)) {
      if (const auto *labelled = dyn_cast<LabelStmt>(child))
        bindLabel(labelled->getDecl());
      child = *child->child_begin();
    }
    const Value yielded = value(cast<Expr>(child));
    endFullExpression(yielded.order, spans.of(cast<Expr>(child)));
    result = yielded.id;
  }

  closeScope(outer);
  enclosingParts = outerParts;
  return {result, sequenced(parts)};
}

} // namespace lockless
