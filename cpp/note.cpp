#include "note.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Expr.h"
#include "clang/Basic/TargetInfo.h"
#include "clang/Frontend/CompilerInstance.h"
#include "llvm/Support/FileSystem.h"

namespace lockless {
namespace {

/// Assembly and bitcode carry the note on to whichever object is made from them.
bool generatesCode(const clang::CompilerInstance &compiler) {
  switch (compiler.getFrontendOpts().ProgramAction) {
  case clang::frontend::EmitObj:
  case clang::frontend::EmitAssembly:
  case clang::frontend::EmitBC:
  case clang::frontend::EmitLLVM: return true;
  default: return false;
  }
}

/// As in debug information, so that -ffile-compilation-dir keeps an object reproducible.
std::string compileDirectory(const clang::CompilerInstance &compiler) {
  llvm::SmallString<256> directory(compiler.getCodeGenOpts().DebugCompilationDir);
  if (directory.empty() && llvm::sys::fs::current_path(directory))
    return {};
  return directory.str().str();
}

} // namespace

void NoteWriter::write(const ffi::Unit &unit, clang::ASTContext &ast) const {
  if (!compiler || !generatesCode(*compiler) || !ast.getTargetInfo().getTriple().isOSBinFormatELF())
    return;
  const std::string text(unit.note(compileDirectory(*compiler)));
  if (text.empty())
    return;
  const clang::SourceLocation nowhere;
  auto *literal = clang::StringLiteral::Create(
      ast, text, {}, false, ast.getStringLiteralArrayType(ast.CharTy, text.size()), nowhere);
  auto *assembly =
      clang::FileScopeAsmDecl::Create(ast, ast.getTranslationUnitDecl(), literal, nowhere, nowhere);
  compiler->getASTConsumer().HandleTopLevelDecl(clang::DeclGroupRef(assembly));
}

} // namespace lockless
