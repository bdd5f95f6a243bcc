//===- Options.cpp - Source files and the names of targets ----------------===//

#include "remora/Driver/Options.h"
#include "remora/Runtime/Console.h"
#include "remora/Runtime/Files.h"
#include "remora/Support/Encoding.h"

using namespace remora;

Result<Source> remora::readSource(const std::string &path) {
  auto fail = [&](const std::string &message) {
    return Failure{Failure::Kind::Program,
                   runtime::formatMessage({path, message})};
  };
  std::unique_ptr<std::FILE, int (*)(std::FILE *)> opened(
      path == "-" ? nullptr : std::fopen(path.c_str(), "rbe"), std::fclose);
  std::FILE *file = path == "-" ? stdin : opened.get();
  // A pipe or a device tells no size, and may never end.
  std::string bytes, storage;
  char buffer[1 << 14];
  while (size_t size = file ? std::fread(buffer, 1, sizeof(buffer), file) : 0)
    if (bytes.append(buffer, size).size() > runtime::maxSourceBytes)
      return fail("limit: a source file may hold at most " +
                  std::to_string(runtime::maxSourceBytes >> 20) +
                  " MiB; pass large arrays as arguments, in .npy files");
  if (!file || std::ferror(file)) {
    std::string cause = std::strerror(errno);
    return fail("cannot read it: " + cause + runtime::suggestFile(path));
  }
  auto text = runtime::decodeText(bytes, storage);
  if (!text)
    return fail(text.getError().message);
  return Source{path == "-" ? "<stdin>" : path, std::string(*text)};
}

std::optional<GPUTarget> remora::getGPUTarget(Target target) {
  if (target != Target::CUDA && target != Target::HIP)
    return std::nullopt;
  return GPUTarget{target == Target::CUDA ? "cuda" : "hip", ""};
}

runtime::Expected<Target> remora::findTarget(std::string_view name) {
  constexpr std::string_view names[] = {"cpu", "interp", "cuda", "hip"};
  if (const auto *found = llvm::find(names, name); found != std::end(names))
    return Target(found - names);
  return runtime::Error{"", "there is no target " + std::string(name) +
                                ": the targets are cpu, interp, cuda and hip" +
                                runtime::suggestName(name, names)};
}
