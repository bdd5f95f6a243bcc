//===- Options.cpp - Source files and the names of targets ----------------===//

#include "remora/Driver/Options.h"
#include "remora/Runtime/Console.h"
#include "remora/Runtime/Encoding.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace remora;

Result<Source> remora::readSource(const std::string &path) {
  auto fail = [&](const std::string &message) {
    return Failure{Failure::Kind::Program,
                   runtime::formatMessage({path, message})};
  };
  auto buffer = llvm::MemoryBuffer::getFileOrSTDIN(path);
  if (!buffer)
    return fail("cannot read it: " + buffer.getError().message());
  std::string storage;
  auto text = runtime::decodeText((*buffer)->getBuffer(), storage);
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
