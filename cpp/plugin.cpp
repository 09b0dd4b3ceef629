// Registers Lockless with the Clang that loads it.

#include "consumer.h"

#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"

namespace lockless {
namespace {

/// Only the command line tells -Og from -O1.
bool isOptimized(const clang::CodeGenOptions &options) {
  llvm::StringRef level;
  for (llvm::StringRef argument : options.CommandLineArgs)
    if (argument.consume_front("-O"))
      level = argument;
  return options.OptimizationLevel > 0 && level != "g";
}

class Plugin : public clang::PluginASTAction {
public:
  /// Before code generation, so that an error of ours leaves no object file.
  ActionType getActionType() override { return AddBeforeMainAction; }

  bool ParseArgs(const clang::CompilerInstance &compiler,
                 const std::vector<std::string> &arguments) override {
    clang::DiagnosticsEngine &diagnostics = compiler.getDiagnostics();
    for (const std::string &argument : arguments) {
      const std::string error(settings->set(argument));
      if (!error.empty())
        diagnostics.Report(
            diagnostics.getCustomDiagID(clang::DiagnosticsEngine::Error, "lockless: %0"))
            << error;
    }
    // A header is analysed with each file that includes it.
    return compiler.getFrontendOpts().ProgramAction != clang::frontend::GeneratePCH;
  }

  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance &compiler,
                                                        llvm::StringRef /*file*/) override {
    return makeConsumer(std::move(settings), isOptimized(compiler.getCodeGenOpts()),
                        NoteWriter(compiler));
  }

private:
  rust::Box<ffi::Settings> settings = ffi::new_settings();
};

const clang::FrontendPluginRegistry::Add<Plugin> registration("lockless", "Finds interrupt races");

} // namespace
} // namespace lockless

/// build.rs names this symbol to the linker, which would otherwise leave this file out.
extern "C" void locklessPluginAnchor() {}
