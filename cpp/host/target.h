// The AVR as avr-gcc describes it.

#pragma once

#include "bridge.h"

#include "clang/Basic/TargetInfo.h"

namespace lockless {

llvm::IntrusiveRefCntPtr<clang::TargetInfo> makeGccAvrTarget(clang::TargetInfo &clangs,
                                                             const ffi::Dialect &dialect);

} // namespace lockless
