//===- Link.cpp - Linking an object to the runtime ------------------------===//

#include "Link.h"
#include "NativeCode.h"
#include "remora/Driver/Toolchain.inc"
#include "remora/Runtime/Files.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Program.h"

using namespace remora;

static std::optional<std::string> findLinker() {
  for (const char *name : std::initializer_list<const char *>{
           std::getenv("CXX"), buildCompiler, "c++", "clang++"})
    if (name && *name)
      if (auto path = llvm::sys::findProgramByName(name))
        if (llvm::sys::fs::can_execute(*path))
          return *path;
  return std::nullopt;
}

Result<std::string> remora::linkProduct(llvm::StringRef object,
                                        llvm::StringRef prefix,
                                        const BuildOptions &options) {
  auto fail = [](const llvm::Twine &message) {
    return makeFailure(Failure::Kind::Program, "cannot link: " + message);
  };
  std::optional<std::string> linker = findLinker();
  if (!linker)
    return fail("there is no C++ compiler; install one, or name it in CXX");
  llvm::SmallString<128> created;
  if (std::error_code code =
          llvm::sys::fs::createUniqueDirectory("remora", created))
    return fail("no temporary folder can be made: " + code.message());
  std::string folder = created.str().str();
  llvm::scope_exit removeFolder(
      [&] { (void)llvm::sys::fs::remove_directories(folder); });

  std::string input = folder + "/program.o", output = folder + "/program",
              exports = folder + "/exports", log = folder + "/log";
  runtime::MaybeError error = runtime::replaceFile(input, object);
  if (!error)
    error = runtime::replaceFile(exports,
                                 "{ global: remoraContext*; remoraValue*; " +
                                     prefix.str() + "_*; local: *; };\n");
  if (error)
    return fail(error->message);

  std::string archive = options.libraryFolder + "/libRemoraRuntime.a";
  llvm::SmallVector<llvm::StringRef> words = {
      *linker, input, archive, "-o", output, "-Wl,--gc-sections,--as-needed"};
  llvm::SplitString(runtimeLinkFlags, words, ";");
  if (options.product == Product::Shared)
    words.append(
        {"-shared", "-Xlinker", "--version-script", "-Xlinker", exports});
  if (llvm::sys::ExecuteAndWait(*linker, words, std::nullopt,
                                {llvm::StringRef(), log, log}) != 0) {
    auto messages = llvm::MemoryBuffer::getFile(log);
    return fail(*linker + " failed\n" +
                (messages ? (*messages)->getBuffer().rtrim() : ""));
  }
  auto product = llvm::MemoryBuffer::getFile(output);
  if (!product)
    return fail(product.getError().message());
  return (*product)->getBuffer().str();
}
