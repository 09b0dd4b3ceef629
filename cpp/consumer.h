// What Lockless does with a parsed file: lower it, analyse it and print the findings.

#pragma once

#include "bridge.h"
#include "note.h"

#include "clang/AST/ASTConsumer.h"

#include <memory>

namespace lockless {

ffi::Platform platformOf(const clang::ASTContext &ast);

std::unique_ptr<clang::ASTConsumer> makeConsumer(rust::Box<ffi::Settings> settings, bool optimized,
                                                 NoteWriter note = {});

} // namespace lockless
