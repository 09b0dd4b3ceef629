#include "host/tokens.h"

#include <numeric>

namespace lockless {

using namespace clang;

Tokens::Tokens(ArrayRef<Token> all, const SourceManager &manager)
    : all(all), manager(manager), byLocation(all.size()) {
  std::iota(byLocation.begin(), byLocation.end(), 0);
  llvm::sort(byLocation, [&](size_t left, size_t right) {
    return std::pair(all[left].getLocation(), left) < std::pair(all[right].getLocation(), right);
  });
}

size_t Tokens::at(SourceLocation location) const {
  const auto next = llvm::partition_point(
      byLocation, [&](size_t position) { return !(location < all[position].getLocation()); });
  if (next != byLocation.begin()) {
    const Token &token = all[*std::prev(next)];
    const auto length = static_cast<SourceLocation::IntTy>(token.getLength());
    if (!(token.getLocation().getLocWithOffset(length) < location))
      return *std::prev(next);
  }
  const auto *after = llvm::partition_point(all, [&](const Token &token) {
    return !manager.isBeforeInTranslationUnit(location, token.getLocation());
  });
  return after == all.begin() ? 0 : after - all.begin() - 1;
}

TokenRange Tokens::of(SourceRange range) const {
  if (range.getBegin().isInvalid())
    return {};
  const size_t begin = at(range.getBegin());
  return {begin, std::max(begin, range.getEnd().isValid() ? at(range.getEnd()) : begin) + 1};
}

bool Tokens::has(TokenRange range, tok::TokenKind kind) const {
  return llvm::any_of(in(range), [&](const Token &token) { return token.is(kind); });
}

bool Tokens::hasStatement(TokenRange range) const {
  while (range.begin < range.end && !all[range.begin].is(tok::identifier))
    ++range.begin;
  return has(range, tok::semi);
}

bool Tokens::keepsItsJumps(TokenRange range) const {
  struct Scope {
    bool inLoop = false;
    bool inSwitch = false;
  };
  std::vector<Scope> open(1);
  // What a brace would open. A loop without braces never counts, which errs on the safe side.
  Scope next;
  int parentheses = 0;
  for (const Token &token : in(range)) {
    const Scope here = open.back();
    parentheses += token.is(tok::l_paren) ? 1 : 0;
    parentheses -= token.is(tok::r_paren) ? 1 : 0;
    next.inLoop |= token.isOneOf(tok::kw_for, tok::kw_while, tok::kw_do);
    next.inSwitch |= token.is(tok::kw_switch);
    if (token.is(tok::l_brace))
      open.push_back({here.inLoop || next.inLoop, here.inSwitch || next.inSwitch});
    else if (token.is(tok::r_brace) && open.size() > 1)
      open.pop_back();
    if (token.is(tok::l_brace) || (token.is(tok::semi) && parentheses == 0))
      next = {};
    if ((token.is(tok::kw_break) && !here.inLoop && !here.inSwitch) ||
        (token.is(tok::kw_continue) && !here.inLoop) ||
        (token.isOneOf(tok::kw_case, tok::kw_default) && !here.inSwitch))
      return false;
  }
  return true;
}

const IdentifierInfo *Tokens::functionNameBefore(size_t brace) const {
  int depth = 0;
  for (size_t position = brace; position-- > 1;) {
    depth += all[position].is(tok::r_paren) ? 1 : 0;
    if (all[position].is(tok::l_paren) && --depth == 0)
      return nameOf(all[position - 1]);
  }
  return nullptr;
}

} // namespace lockless
