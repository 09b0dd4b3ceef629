// Inline assembly. Only its operands are lowered: the target decodes the instructions.

#include "lower/function.h"

#include "compat.h"

#include "clang/Basic/CharInfo.h"
#include "clang/Basic/TargetInfo.h"

namespace lockless {

using namespace clang;

namespace {

using Constraint = TargetInfo::ConstraintInfo;

bool isInMemory(const Constraint &constraint) {
  return constraint.allowsMemory() && !constraint.allowsRegister();
}

/// Takes a leading `[name]` off `text`, and returns the number of that operand.
std::string takeOperandName(StringRef &text, const GCCAsmStmt *stmt) {
  if (!text.consume_front("["))
    return {};
  const auto [name, rest] = text.split(']');
  text = rest;
  return std::to_string(stmt->getNamedOperand(name));
}

std::string numberedTemplate(const GCCAsmStmt *stmt) {
  const std::string written = compat::asmTemplate(stmt);
  std::string result;
  for (StringRef rest = written; !rest.empty();) {
    const auto take = [&] {
      result += rest.front();
      rest = rest.drop_front();
    };
    take();
    if (result.back() != '%')
      continue;
    // Without operands, a percent sign stands for itself.
    if (stmt->isSimple() || rest.consume_front("%")) {
      result += '%';
      continue;
    }
    if (!rest.empty() && isLetter(rest.front()))
      take();
    result += takeOperandName(rest, stmt);
  }
  return result;
}

/// Keeps the variables and functions that only the template names in the program.
void mentionSymbols(StringRef text, UnitLowering &unit) {
  const auto isWord = [](char each) { return isAlphanumeric(each) || each == '_'; };
  while (!(text = text.drop_until(isWord)).empty()) {
    const StringRef word = text.take_while(isWord);
    unit.mention(word);
    text = text.drop_front(word.size());
  }
}

} // namespace

void FunctionLowering::assembly(const GCCAsmStmt *stmt) {
  const TargetInfo &platform = ast.getTargetInfo();
  std::vector<ffi::AsmOperand> operands;
  std::vector<Constraint> constraints;
  std::vector<LValue> outputs;
  std::vector<OrderId> orders;

  for (unsigned index = 0; index < stmt->getNumOutputs(); ++index) {
    Constraint constraint(stmt->getOutputConstraint(index), stmt->getOutputName(index));
    platform.validateOutputConstraint(constraint);
    LValue to = lvalue(stmt->getOutputExpr(index));
    orders.push_back(std::exchange(to.order, NoId));
    ffi::AsmOperand operand{toRust(constraint.getConstraintStr()), NoId, NoId};
    if (isInMemory(constraint)) {
      operand.input = to.place.address;
    } else {
      operand.output = ir.new_register(types.scalar(to.type));
      if (constraint.isReadWrite()) {
        const Value old = read(to);
        operand.input = digest(old.id, to.type);
        orders.back() = sequenced({orders.back(), old.order});
      }
    }
    operands.push_back(std::move(operand));
    constraints.push_back(constraint);
    outputs.push_back(to);
  }

  for (unsigned index = 0; index < stmt->getNumInputs(); ++index) {
    Constraint constraint(stmt->getInputConstraint(index), stmt->getInputName(index));
    platform.validateInputConstraint(constraints, constraint);
    const Expr *expr = stmt->getInputExpr(index);
    const QualType type = expr->getType();
    const bool isAddress = isInMemory(constraint) || type->isArrayType() || type->isFunctionType();
    const Value input = isAddress ? addressOf(expr) : value(expr);
    orders.push_back(input.order);
    StringRef rest = constraint.getConstraintStr();
    const std::string number = takeOperandName(rest, stmt);
    operands.push_back(
        {toRust(number + rest.str()), isAddress ? input.id : digest(input.id, type), NoId});
  }

  std::vector<rust::String> clobbers;
  clobbers.reserve(stmt->getNumClobbers());
  for (unsigned index = 0; index < stmt->getNumClobbers(); ++index)
    clobbers.push_back(toRust(stmt->getClobber(index)));
  const std::string text = numberedTemplate(stmt);
  mentionSymbols(text, unit);

  const SpanId span = spans.of(stmt->getAsmLoc());
  endFullExpression(ir.order_unsequenced(toSlice(orders), span), span);
  ir.at(span);
  ir.assembly(text, toSlice(operands), toSlice(clobbers));
  for (size_t index = 0; index < outputs.size(); ++index)
    if (const RegId output = operands[index].output; output != NoId) {
      const LValue &to = outputs[index];
      const ExprId result = types.isScalar(to.type) ? ir.register_value(output) : unknown(to.type);
      endFullExpression(write(to, {result}, span), span);
    }
  if (stmt->isAsmGoto())
    assemblyJumps(stmt);
}

void FunctionLowering::assemblyJumps(const GCCAsmStmt *stmt) {
  std::vector<Label> targets{ir.new_label()};
  for (unsigned index = 0; index < stmt->getNumLabels(); ++index)
    targets.push_back(gotoLabel(stmt->getLabelExpr(index)->getLabel()));
  ir.choose(toSlice(targets));
  ir.bind(targets.front());
}

} // namespace lockless
