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
  case Stmt::WhileStmtClass: {
    const auto *header = cast<WhileStmt>(stmt);
    return loop(header->getConditionVariableDeclStmt(), header->getCond(), {header->getBody()},
                nullptr);
  }
  case Stmt::CXXForRangeStmtClass: return rangeFor(cast<CXXForRangeStmt>(stmt));
  case Stmt::CXXTryStmtClass: return tryStatement(cast<CXXTryStmt>(stmt));
  case Stmt::DoStmtClass: return doStatement(cast<DoStmt>(stmt));
  case Stmt::ForStmtClass: {
    const auto *header = cast<ForStmt>(stmt);
    const Cleanup *outer = cleanups;
    statement(header->getInit());
    loop(header->getConditionVariableDeclStmt(), header->getCond(), {header->getBody()},
         header->getInc());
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
  case Stmt::GCCAsmStmtClass: {
    const Cleanup *outer = cleanups;
    assembly(cast<GCCAsmStmt>(stmt));
    return closeScope(outer);
  }
  default: return ir.unmodelled(stmt->getStmtClassName());
  }
}

void FunctionLowering::expressionStatement(const Expr *expr) {
  if (!expr || !ir.is_live())
    return;
  ir.at(spans.of(expr));
  fullExpression(spans.of(expr), [&] { return effects(expr); });
}

/// In C++ a declaration may be the whole body of a statement, and is a scope of its own.
void FunctionLowering::scoped(const Stmt *stmt) {
  const Cleanup *outer = cleanups;
  statement(stmt);
  closeScope(outer);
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
  if (stmt->isConsteval())
    ir.jump(stmt->isNegatedConsteval() ? then : otherwise);
  else if (stmt->isConstexpr())
    ir.jump(stmt->getCond()->EvaluateKnownConstInt(ast) != 0 ? then : otherwise);
  else
    condition(stmt->getCond(), then, otherwise);
  ir.bind(then);
  scoped(stmt->getThen());
  if (stmt->getElse()) {
    ir.jump(done);
    ir.bind(otherwise);
    scoped(stmt->getElse());
  }
  ir.bind(done);
  closeScope(outer);
}

/// `testVariable` lives until the end of each round, and what `body` declares until the increment.
void FunctionLowering::loop(const Stmt *testVariable, const Expr *test, ArrayRef<const Stmt *> body,
                            const Expr *increment) {
  const Cleanup *outer = cleanups;
  const Label head = ir.new_label();
  const Label inside = ir.new_label();
  const Label next = ir.new_label();
  const Label done = ir.new_label();
  ir.bind_open(head);
  // As in Clang, a `break` in a statement expression of the header leaves this loop.
  breaks.push_back({done, outer});
  statement(testVariable);
  const Cleanup *round = cleanups;
  continues.push_back({next, round});
  if (test && round == outer) {
    condition(test, inside, done);
  } else if (test) {
    const Label failed = ir.new_label();
    condition(test, inside, failed);
    ir.bind(failed);
    runCleanups(outer);
    ir.jump(done);
  }
  ir.bind(inside);
  for (const Stmt *each : body)
    statement(each);
  closeScope(round);
  ir.bind(next);
  continues.back() = {head, outer};
  expressionStatement(increment);
  continues.pop_back();
  breaks.pop_back();
  closeScope(outer);
  ir.jump(head);
  ir.bind(done);
}

void FunctionLowering::rangeFor(const CXXForRangeStmt *stmt) {
  const Cleanup *outer = cleanups;
  statement(stmt->getInit());
  statement(stmt->getRangeStmt());
  statement(stmt->getBeginStmt());
  statement(stmt->getEndStmt());
  loop(nullptr, stmt->getCond(), {stmt->getLoopVarStmt(), stmt->getBody()}, stmt->getInc());
  closeScope(outer);
}

/// A handler starts from whatever the unmodelled part may leave.
void FunctionLowering::tryStatement(const CXXTryStmt *stmt) {
  const Label done = ir.new_label();
  std::vector<Label> entries(stmt->getNumHandlers() + 1);
  for (Label &entry : entries)
    entry = ir.new_label();
  ir.unmodelled("'try'");
  ir.choose(toSlice(entries));
  for (unsigned index = 0; index < entries.size(); ++index) {
    ir.bind(entries[index]);
    statement(index == 0 ? stmt->getTryBlock() : stmt->getHandler(index - 1)->getHandlerBlock());
    ir.jump(done);
  }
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
  scoped(stmt->getBody());
  continues.pop_back();
  ir.bind(next);
  condition(stmt->getCond(), head, done);
  breaks.pop_back();
  ir.bind(done);
}

void FunctionLowering::switchStatement(const SwitchStmt *stmt) {
  const Cleanup *outer = cleanups;
  statement(stmt->getInit());
  statement(stmt->getConditionVariableDeclStmt());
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
    Value selected;
    fullExpression(spans.of(selector), [&] { return (selected = value(selector)).order; });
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
  scoped(stmt->getBody());
  breaks.pop_back();
  ir.bind(done);
  closeScope(outer);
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

/// A C++ object that it yields is built in `destination`.
Value FunctionLowering::statementExpression(const StmtExpr *expr, const LValue *destination) {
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
    const auto *yielding = cast<Expr>(child);
    fullExpression(spans.of(yielding), [&] {
      if (destination)
        return buildInto(*destination, yielding);
      const Value yielded = value(yielding);
      result = yielded.id;
      return yielded.order;
    });
  }

  closeScope(outer);
  enclosingParts = outerParts;
  return {result, sequenced(parts)};
}

} // namespace lockless
