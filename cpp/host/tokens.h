// The tokens that the parser read. They show the code that its tree leaves out.

#pragma once

#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Token.h"

#include <vector>

namespace lockless {

/// Positions among the tokens, from `begin` to just before `end`.
struct TokenRange {
  size_t begin = 0;
  size_t end = 0;

  bool contains(size_t position) const { return begin <= position && position < end; }
};

class Tokens {
public:
  Tokens(llvm::ArrayRef<clang::Token> all, const clang::SourceManager &manager);

  llvm::ArrayRef<clang::Token> in(TokenRange range) const {
    return range.begin < range.end ? all.slice(range.begin, range.end - range.begin)
                                   : all.take_front(0);
  }
  const clang::Token &operator[](size_t position) const { return all[position]; }
  TokenRange whole() const { return {0, all.size()}; }

  /// The token at `location`, or else the last one before it.
  size_t at(clang::SourceLocation location) const;
  TokenRange of(clang::SourceRange range) const;

  bool has(TokenRange range, clang::tok::TokenKind kind) const;
  /// Whether it holds a name and then a semicolon, as attributes between statements do not.
  bool hasStatement(TokenRange range) const;
  /// Whether each `break`, `continue` and `case` in it belongs to a statement in it.
  bool keepsItsJumps(TokenRange range) const;
  /// The name of the function whose body opens at `brace`, or null.
  const clang::IdentifierInfo *functionNameBefore(size_t brace) const;

  /// Null unless the token is an identifier.
  static const clang::IdentifierInfo *nameOf(const clang::Token &token) {
    return token.is(clang::tok::identifier) ? token.getIdentifierInfo() : nullptr;
  }

private:
  llvm::ArrayRef<clang::Token> all;
  const clang::SourceManager &manager;
  /// All positions, in the numerical order of their locations.
  std::vector<size_t> byLocation;
};

} // namespace lockless
