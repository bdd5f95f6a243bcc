//===- Options.cpp - Source files and the names of targets ----------------===//

#include "remora/Driver/Options.h"
#include "remora/Runtime/Console.h"
#include "llvm/Support/ConvertUTF.h"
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
  llvm::StringRef bytes = (*buffer)->getBuffer();
  Source source{path == "-" ? "<stdin>" : path, ""};
  llvm::ArrayRef<char> units(bytes.data(), bytes.size());
  if (!llvm::hasUTF16ByteOrderMark(units)) {
    bytes.consume_front("\xEF\xBB\xBF");
    source.text = bytes.str();
  } else if (!llvm::convertUTF16ToUTF8String(units, source.text)) {
    return fail("it starts as UTF-16 does, but is not valid UTF-16");
  }
  return source;
}

runtime::Expected<Target> remora::findTarget(std::string_view name) {
  if (name == "cpu")
    return Target::CPU;
  if (name == "interp")
    return Target::Interpreter;
  constexpr std::string_view names[] = {"cpu", "interp"};
  return runtime::Error{"", "there is no target " + std::string(name) +
                                ": the targets are cpu and interp" +
                                runtime::suggestName(name, names)};
}
