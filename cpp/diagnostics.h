// Prints findings as Clang's own diagnostics.

#pragma once

#include "spans.h"

#include "clang/Basic/Diagnostic.h"

namespace lockless {

void printReport(const ffi::Report &report, const Spans &spans, clang::DiagnosticsEngine &engine);

} // namespace lockless
