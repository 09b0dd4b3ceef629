#include "diagnostics.h"

#include "llvm/Support/raw_ostream.h"

namespace lockless {
namespace {

using Engine = clang::DiagnosticsEngine;

/// Clang applies neither -w nor -Werror to a plugin's diagnostics.
Engine::Level levelOf(ffi::Severity severity, const Engine &engine) {
  if (severity == ffi::Severity::Error)
    return Engine::Error;
  if (engine.getIgnoreAllWarnings())
    return Engine::Ignored;
  if (severity == ffi::Severity::Remark)
    return Engine::Remark;
  return engine.getWarningsAsErrors() ? Engine::Error : Engine::Warning;
}

} // namespace

void printReport(const ffi::Report &report, const Spans &spans, Engine &engine) {
  const auto print = [&](Engine::Level level, SpanId span, const rust::String &message) {
    const Spans::Source source = spans.source(span);
    engine.Report(source.caret, engine.getCustomDiagID(level, "%0"))
        << std::string(message) << source.range;
  };
  for (const ffi::Diagnostic &diagnostic : report.diagnostics) {
    const Engine::Level level = levelOf(diagnostic.severity, engine);
    if (level == Engine::Ignored)
      continue;
    print(level, diagnostic.span, diagnostic.message);
    for (const ffi::Note &note : diagnostic.notes)
      print(Engine::Note, note.span, note.message);
  }
  llvm::errs() << llvm::StringRef(report.text.data(), report.text.size());
}

} // namespace lockless
