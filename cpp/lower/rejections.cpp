#include "lower/function.h"

namespace lockless {

using namespace clang;

void FunctionLowering::emptyStatement(const Stmt *stmt) {
  const auto found = unit.rejections.code.find(stmt);
  if (found == unit.rejections.code.end())
    return;
  const RejectedCode &code = found->second;
  ir.unmodelled(code.name);
  for (const VarDecl *changed : code.locals)
    ir.declare(local(changed));
  if (!code.mayReturn)
    return;
  const std::array<Label, 2> ways{ir.new_label(), ir.new_label()};
  ir.choose(toSlice(ways));
  ir.bind(ways[0]);
  runCleanups(nullptr);
  leave(NoId);
  ir.bind(ways[1]);
}

} // namespace lockless
