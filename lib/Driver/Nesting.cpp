//===- Nesting.cpp - A bound on the nesting of IR as text -----------------===//

#include "remora/Driver/Nesting.h"
#include "mlir/Bytecode/BytecodeReader.h"
#include "llvm/Support/FormatVariadic.h"

using namespace remora;

/// Several times what the deepest source gives.
static constexpr size_t maxNestingOfIR = 20000;

runtime::MaybeError remora::checkNestingOfIR(llvm::MemoryBufferRef file) {
  llvm::StringRef text = mlir::isBytecode(file) ? "" : file.getBuffer();
  size_t depth = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"') {
      while (++i < text.size() && text[i] != '"')
        i += text[i] == '\\';
    } else if (text.substr(i).starts_with("//")) {
      i = std::min(text.find('\n', i), text.size());
    } else if (text.substr(i).starts_with("->")) {
      ++i;
    } else if (llvm::StringRef(")]}>").contains(text[i])) {
      depth -= depth != 0;
    } else if (llvm::StringRef("([{<").contains(text[i]) &&
               ++depth > maxNestingOfIR) {
      llvm::StringRef before = text.take_front(i);
      return runtime::Error{
          llvm::formatv("{0}:{1}:{2}", file.getBufferIdentifier(),
                        before.count('\n') + 1, i - before.rfind('\n')),
          llvm::formatv("limit: brackets nest more than {0} deep",
                        maxNestingOfIR)};
    }
  }
  return std::nullopt;
}
