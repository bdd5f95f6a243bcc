//===- Import.h - Remora source to the implicit dialect ---------*- C++ -*-===//

#ifndef REMORA_FRONTEND_REMORA_IMPORT_H
#define REMORA_FRONTEND_REMORA_IMPORT_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"
#include "remora/Frontend/Remora/ImportedFiles.h"
#include "remora/Frontend/Remora/Syntax.h"
#include "remora/Support/Atoms.h"
#include <optional>
#include <string>
#include <vector>

namespace llvm {
class SourceMgr;
} // namespace llvm

namespace remora {

/// The `func.func` that runs an imported program.
inline constexpr llvm::StringLiteral entryFunctionName = "remora_main";

/// An array that the entry function takes at run time, as a tensor.
struct EntryInput {
  runtime::Atom atom;
  /// An extent of `ShapedType::kDynamic` is known only at run time.
  std::vector<int64_t> shape;
  /// Whether the atom type, Int or Float, adapts as a literal's does. After
  /// inference the argument's `remora.atom` attribute names the type chosen.
  bool adapts = false;
  /// Whether this is no tensor but one of the call's streams, with items of
  /// that shape.
  bool isStream = false;
  /// Whether the atoms, which adapt, are integers that Int cannot hold. They
  /// take the type of a float that they meet, rather than being converted.
  bool exceedsInt = false;
};

struct ImportOptions {
  enum class Call {
    /// Apply nothing.
    None,
    /// Apply `callee` to `arguments`.
    WithArguments,
    /// If `callee` is defined, and its parameters are arrays of base atoms with
    /// known ranks, apply it to one input for each, of the parameter's type. A
    /// parameter with only a rank takes Float atoms.
    WithOwnTypes,
    /// The same, only if all its parameters have types and one is a stream.
    OnStreams
  };
  Call call = Call::WithOwnTypes;
  std::string callee = "main";
  /// Expressions that see only the library, and the `inputs` as `%0`, `%1`, ...
  std::vector<std::string> arguments;
  std::vector<EntryInput> inputs;
  /// Whether the entry function evaluates every top-level form, and emits the
  /// value of each expression, before the call.
  bool runTopLevel = true;
  /// Whether a form with an error becomes `remora.invalid` instead of failing
  /// the import, so that inference can report the errors of the other forms.
  bool keepGoing = false;
  /// Of the main file.
  Syntax syntax = Syntax::Detect;
  /// If set, an import is looked for here before the disk, and one that is read
  /// from the disk is added.
  ImportedFiles *importedFiles = nullptr;
};

/// The syntax that a file with this text is taken to be in.
Syntax detectSyntax(llvm::StringRef text);

/// Translates the main file of `sources`, to which imported files are added.
/// Reports errors through `context` and then returns null. Each definition of
/// the program is a public `remora.def` with the name it has in the source.
mlir::OwningOpRef<mlir::ModuleOp> importRemora(llvm::SourceMgr &sources,
                                               mlir::MLIRContext *context,
                                               const ImportOptions &options);

} // namespace remora

#endif // REMORA_FRONTEND_REMORA_IMPORT_H
