// Stores a file's IR in the object that the compiler is about to write.

#pragma once

#include "bridge.h"

namespace clang {
class ASTContext;
class CompilerInstance;
} // namespace clang

namespace lockless {

class NoteWriter {
public:
  /// One that writes nothing.
  NoteWriter() = default;
  explicit NoteWriter(clang::CompilerInstance &compiler) : compiler(&compiler) {}

  /// Has to come before the code generator finishes the file.
  void write(const ffi::Unit &unit, clang::ASTContext &ast) const;

private:
  clang::CompilerInstance *compiler = nullptr;
};

} // namespace lockless
