//===- Module.h - A program's functions, called on any arrays ---*- C++ -*-===//

#ifndef REMORA_DRIVER_MODULE_H
#define REMORA_DRIVER_MODULE_H

#include "remora/Driver/Options.h"
#include "remora/Frontend/Remora/ImportedFiles.h"
#include "remora/Runtime/Call.h"
#include <string_view>
#include <unordered_map>

namespace remora {

class Executable;

/// An array of base atoms. If it `adapts`, it is typed as a literal is.
struct Argument {
  runtime::Value value;
  bool adapts = false;
  /// Whether it is one of the call's streams, and `value` the type of an item.
  bool isStream = false;
  /// Whether its Floats or U64s stand for integers that Int cannot hold. The
  /// call is an error unless they adapt to a float type, or can stay U64s.
  bool exceedsInt = false;
  /// Unless it is dense: for each axis, the atoms from one item to the next.
  std::vector<int64_t> strides = {};
};

/// All of a program's text, so that what is compiled is what was checked.
struct ProgramText {
  Source main;
  /// The first check fills this in; after that it is only read.
  ImportedFiles imports = {};
};

/// How a function applies to arguments of given types.
struct Lifting {
  /// For each argument, how many of its last axes make a cell.
  std::vector<int64_t> cellRanks;
  runtime::Atom resultAtom;
  std::vector<int64_t> resultShape;
};

/// Compiles a definition when it first meets a combination of atom types and
/// ranks. Safe from several threads, and in a forked child.
class Function {
public:
  /// `sizeParameters` are the positions of those that take a dimension.
  Function(std::shared_ptr<ProgramText> text, std::string name,
           CompileOptions options, std::span<const int64_t> sizeParameters);
  ~Function();

  /// The result goes to the handler of `call`. With no arguments, a definition
  /// that is not a function gives its value. If there are `forms`, the function
  /// is applied to those expressions, in which the arguments are `%0`, `%1`,
  /// ...
  std::optional<Failure> call(runtime::Call &call,
                              std::span<const Argument> arguments,
                              std::span<const std::string> forms = {});
  /// Whether an argument of real atoms that do not adapt may have `strides`,
  /// none of them negative. Each such layout is compiled for separately.
  bool takesStrides() const { return options.target == Target::CPU; }
  /// Reads only the arguments' types and sizes. The result must have base
  /// atoms.
  Result<Lifting> describe(std::span<const Argument> arguments) const;

private:
  /// Which extents are compiled in.
  enum class Precision : char { Ranks, SmallLastAxes, Shapes };
  using Code = std::shared_ptr<const Executable>;

  /// Gives null if the program has no type at less than full precision.
  Result<Code> getCode(std::span<const Argument> arguments,
                       std::span<const std::string> forms, Precision precision);

  std::shared_ptr<ProgramText> text;
  std::string name;
  CompileOptions options;
  std::vector<int64_t> sizeParameters;
  std::unordered_map<std::string, Code> variants;
  std::unordered_map<std::string, unsigned> smallVariantCounts;
};

/// A program that has been checked.
class Module {
public:
  struct Definition {
    std::string name;
    /// As source text; empty if the type depends on the use.
    std::string type;
    bool isFunction;
    std::shared_ptr<Function> function;
    /// If the source lists them. One that has no name is empty.
    std::optional<std::vector<std::string>> parameters;
  };

  /// An import that is not among `imports` is read from the disk, once.
  static Result<Module> load(Source source, CompileOptions options,
                             ImportedFiles imports = {});

  const std::vector<Definition> &getDefinitions() const { return definitions; }
  const ImportedFiles &getImports() const { return text->imports; }
  const std::string &getWarnings() const { return warnings; }
  /// Gives the value of each top-level expression to the handler of `call`.
  std::optional<Failure> evaluate(runtime::Call &call) const;

private:
  std::shared_ptr<ProgramText> text;
  CompileOptions options;
  std::vector<Definition> definitions;
  std::string warnings;
};

} // namespace remora

#endif // REMORA_DRIVER_MODULE_H
