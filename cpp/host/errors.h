// Collects Clang's errors instead of printing them.

#pragma once

#include "clang/Basic/Diagnostic.h"

#include <string>
#include <vector>

namespace lockless {

struct ParseError {
  clang::SourceLocation location;
  std::string message;
  /// With the place in front.
  std::string full;
  unsigned id = 0;
};

class ErrorCollector : public clang::DiagnosticConsumer {
public:
  void HandleDiagnostic(clang::DiagnosticsEngine::Level level,
                        const clang::Diagnostic &diagnostic) override;

  /// Those after which the rest of the file still means what it does to GCC.
  std::vector<ParseError> errors;
  /// The cause and remedy of the first other one.
  std::string failure;
};

} // namespace lockless
