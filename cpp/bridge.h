// The Rust side, and names for the ids that it hands out.

#pragma once

#include "lockless/src/bridge/ffi.rs.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <cstdint>

namespace lockless {

using SpanId = uint32_t;
using LayoutId = uint32_t;
using ObjectId = uint32_t;
using FunctionId = uint32_t;
using RegId = uint32_t;
using ExprId = uint32_t;
using StepId = uint32_t;
using OrderId = uint32_t;
using Label = uint32_t;

/// The absence of any kind of id.
constexpr uint32_t NoId = UINT32_MAX;

/// Source text need not be UTF-8, and the plain constructor aborts where it is not.
inline rust::String toRust(llvm::StringRef text) { return rust::String::lossy(text.str()); }

template <typename Items> auto toSlice(const Items &items) {
  return rust::Slice<const typename Items::value_type>(items.data(), items.size());
}

} // namespace lockless
