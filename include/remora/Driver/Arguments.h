//===- Arguments.h - Data as an entry's arguments ---------------*- C++ -*-===//

#ifndef REMORA_DRIVER_ARGUMENTS_H
#define REMORA_DRIVER_ARGUMENTS_H

#include "remora/Driver/Options.h"
#include "remora/Frontend/Remora/Import.h"
#include "remora/Runtime/Streams.h"
#include <span>

namespace remora {

class FnOp;

/// An entry function to compile, and the values to run it on.
struct BoundEntry {
  ImportOptions options;
  std::vector<runtime::Value> inputs;
  std::vector<runtime::InputStream> streams = {};
};

/// Returns the name by which an argument refers to the input.
std::string addInput(BoundEntry &entry, runtime::Value value, bool adapts);

/// The `fn` that the definition `name` of an implicit module is written as, or
/// is another name for. Null if it is anything else.
FnOp findWrittenFunction(mlir::ModuleOp module, llvm::StringRef name);

/// Native or Reference.
inline Syntax getSyntax(const Source &source) {
  return source.syntax == Syntax::Detect ? detectSyntax(source.text)
                                         : source.syntax;
}

/// Applies `callee` to what `words` of a command line name. A small printed
/// value becomes a literal, and anything else an input of known shape. A table
/// with a header becomes a vector of records if that is what the parameter
/// takes.
Result<BoundEntry> bindArguments(const Source &source,
                                 const std::string &callee,
                                 std::span<const std::string> words,
                                 bool inColour);

} // namespace remora

#endif // REMORA_DRIVER_ARGUMENTS_H
