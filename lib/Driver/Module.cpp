//===- Module.cpp - A program's functions, called on any arrays -----------===//

#include "remora/Driver/Module.h"
#include "NativeCode.h"
#include "remora/Dialect/Remora/Analysis/ShapeAnalysis.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Driver/Arguments.h"
#include "remora/Driver/Executable.h"
#include "remora/Frontend/Remora/Parameters.h"
#include "remora/Runtime/Arrays.h"
#include <pthread.h>

using namespace remora;

namespace {

/// A last axis up to this long is worth compiling in, as a 3-vector's is.
constexpr int64_t maxSmallExtent = 4;
/// How many such variants each combination of atom types and ranks may have.
constexpr unsigned maxSmallVariants = 4;
/// A function that needs exact shapes starts afresh when it has this many.
constexpr size_t maxVariants = 1024;
constexpr llvm::StringLiteral entryCheckMessage = "the arguments do not fit";

/// `fork` takes both, so that a child inherits no compilation half done.
std::mutex compilerMutex, variantsMutex;

void unlockAfterFork() {
  variantsMutex.unlock();
  compilerMutex.unlock();
}

[[maybe_unused]] const int forkHandlers = pthread_atfork(
    [] {
      compilerMutex.lock();
      variantsMutex.lock();
    },
    unlockAfterFork, unlockAfterFork);

bool hasSmallLastAxis(const Argument &argument) {
  const std::vector<int64_t> &shape = argument.value.shape;
  return !argument.isStream && shape.size() > 1 && shape.back() > 0 &&
         shape.back() <= maxSmallExtent;
}

/// The last axes of `argument` that a variant fixes.
std::span<const int64_t> getFixedExtents(const Argument &argument,
                                         bool fixesAll, bool fixesSmall) {
  std::span<const int64_t> shape = argument.value.shape;
  return fixesAll || argument.isStream
             ? shape
             : shape.last(fixesSmall && hasSmallLastAxis(argument));
}

/// See `nest::unitAxesName`.
int64_t findUnitAxis(const Argument &argument) {
  const std::vector<int64_t> &strides = argument.strides;
  if (strides.empty())
    return -1;
  for (int64_t axis = int64_t(strides.size()) - 1; axis >= 0; --axis)
    if (strides[axis] == 1 && argument.value.shape[axis] > 1)
      return axis;
  return int64_t(strides.size());
}

std::string makeKey(std::span<const Argument> arguments, bool fixesAll,
                    bool fixesSmall) {
  std::string key(1, fixesAll);
  for (const Argument &argument : arguments) {
    auto fixed = getFixedExtents(argument, fixesAll, fixesSmall);
    key += {
        char(argument.value.atom),
        char(argument.exceedsInt * 4 + argument.adapts * 2 + argument.isStream),
        char(argument.value.shape.size()), char(fixed.size()),
        char(findUnitAxis(argument))};
    key.append(reinterpret_cast<const char *>(fixed.data()),
               fixed.size_bytes());
  }
  return key;
}

ImportOptions makeEntry(const std::string &callee,
                        std::span<const Argument> arguments, bool fixesAll,
                        bool fixesSmall) {
  ImportOptions entry{.call = ImportOptions::Call::WithArguments,
                      .callee = callee,
                      .runTopLevel = false};
  for (const Argument &argument : arguments) {
    auto fixed = getFixedExtents(argument, fixesAll, fixesSmall);
    std::vector<int64_t> shape(argument.value.shape.size() - fixed.size(),
                               mlir::ShapedType::kDynamic);
    llvm::append_range(shape, fixed);
    entry.arguments.push_back("%" + std::to_string(entry.inputs.size()));
    entry.inputs.push_back(
        {argument.exceedsInt ? runtime::Atom::Int : argument.value.atom, shape,
         argument.adapts, argument.isStream, argument.exceedsInt});
  }
  return entry;
}

/// Writes in place the integers that `entry` passes to `sizeParameters`.
void fixSizes(ImportOptions &entry, std::span<const Argument> arguments,
              std::span<const int64_t> sizeParameters) {
  for (auto [input, argument] : llvm::enumerate(arguments)) {
    const runtime::Value &value = argument.value;
    if (value.atom != runtime::Atom::Int || !value.shape.empty() || !value.data)
      continue;
    for (auto [position, text] : llvm::enumerate(entry.arguments))
      if (llvm::is_contained(sizeParameters, int64_t(position)) &&
          text == "%" + std::to_string(input))
        text = std::to_string(*runtime::getAtoms<int64_t>(value));
  }
}

std::optional<Failure> runOn(const Executable &code, runtime::Call &call,
                             std::span<const Argument> arguments) {
  llvm::SmallVector<runtime::Value, 4> inputs;
  for (const Argument &argument : arguments) {
    if (argument.isStream)
      continue;
    runtime::Atom atom = code.getInputAtoms()[inputs.size()];
    if (argument.exceedsInt && !isInexact(atom) && atom != argument.value.atom)
      return makeFailure(Failure::Kind::Program,
                         "an integer among the arguments does not fit in " +
                             std::string(runtime::getName(atom)) +
                             "; to have it rounded, pass it as a float");
    inputs.push_back(argument.value);
  }
  std::optional<Failure> failure = code.adapt(inputs);
  for (auto [position, argument] : llvm::enumerate(arguments)) {
    if (argument.strides.empty())
      continue;
    int64_t span = 1;
    for (auto [extent, stride] :
         llvm::zip(argument.value.shape, argument.strides))
      span += (extent - 1) * stride;
    inputs[position].shape = {span};
    inputs.push_back(argument.value);
    inputs.emplace_back(argument.value).shape = argument.strides;
  }
  return failure ? failure : code.run(call, inputs);
}

Result<std::unique_ptr<Executable>> compileText(ProgramText &text,
                                                ImportOptions entry,
                                                const CompileOptions &options) {
  entry.importedFiles = &text.imports;
  return Executable::compile(text.main, entry, options);
}

/// Runs `inspect` on a compilation, and fails if it does.
std::optional<Failure>
inspectSource(ProgramText &text, ImportOptions entry,
              llvm::function_ref<mlir::LogicalResult(Compilation &)> inspect) {
  entry.importedFiles = &text.imports;
  std::lock_guard lock(compilerMutex);
  std::optional<Failure> failure;
  runtime::runOnLargeStack([&] {
    Compilation compilation(text.main);
    if (failed(compilation.import(entry)) || failed(inspect(compilation)))
      failure = compilation.takeFailure();
  });
  return failure;
}

std::optional<Lifting> findLifting(mlir::func::FuncOp entry) {
  for (EmitOp emit : entry.getOps<EmitOp>()) {
    ArrayType result = getArrayType(emit.getValue());
    auto apply = emit.getValue().getDefiningOp<ApplyOp>();
    auto atom = asBaseAtom(result.getAtom());
    auto shape = result.getShape().asConstant();
    if (!apply || !atom || !shape ||
        !getArrayType(apply.getFunction()).isScalar())
      continue;
    Lifting lifting{{}, *atom, {shape->begin(), shape->end()}};
    auto type = mlir::cast<FnType>(getArrayType(apply.getFunction()).getAtom());
    for (ArrayType cell : type.getParameters())
      lifting.cellRanks.push_back(cell.getShape().size());
    return lifting;
  }
  return std::nullopt;
}

std::optional<std::vector<std::string>> listParameters(FnOp function) {
  if (!function)
    return std::nullopt;
  return getParameterNames(function);
}

} // namespace

Function::Function(std::shared_ptr<ProgramText> text, std::string name,
                   CompileOptions options,
                   std::span<const int64_t> sizeParameters)
    : text(std::move(text)), name(std::move(name)), options(options),
      sizeParameters(sizeParameters.begin(), sizeParameters.end()) {}

Function::~Function() = default;

Result<Function::Code> Function::getCode(std::span<const Argument> arguments,
                                         std::span<const std::string> forms,
                                         Precision precision) {
  bool fixesAll = precision == Precision::Shapes;
  bool fixesSmall = precision == Precision::SmallLastAxes;
  std::string key = makeKey(arguments, fixesAll, fixesSmall);
  auto makeOwnEntry = [&] {
    ImportOptions entry = makeEntry(name, arguments, fixesAll, fixesSmall);
    if (!forms.empty())
      entry.arguments.assign(forms.begin(), forms.end());
    if (fixesAll)
      fixSizes(entry, arguments, sizeParameters);
    return entry;
  };
  for (const std::string &form : forms)
    key += form + ' ';
  if (fixesAll && !sizeParameters.empty())
    key += llvm::join(makeOwnEntry().arguments, " ");
  auto find = [&]() -> std::optional<Code> {
    std::lock_guard lock(variantsMutex);
    if (auto found = variants.find(key); found != variants.end())
      return found->second;
    if (fixesSmall && smallVariantCounts[makeKey(arguments, false, false)] >=
                          maxSmallVariants)
      return nullptr;
    return std::nullopt;
  };
  if (std::optional<Code> code = find())
    return *code;
  std::lock_guard compiling(compilerMutex);
  if (std::optional<Code> code = find())
    return *code;

  CompileOptions own = options;
  if (llvm::any_of(arguments, [](const Argument &argument) {
        return !argument.strides.empty();
      }))
    llvm::transform(arguments, std::back_inserter(own.unitAxes), findUnitAxis);
  auto compiled = compileText(*text, makeOwnEntry(), own);
  if (!compiled &&
      (fixesAll || compiled.getError().kind != Failure::Kind::Program))
    return compiled.getError();
  Code code = compiled ? std::move(*compiled) : nullptr;
  std::lock_guard lock(variantsMutex);
  if (fixesSmall && code)
    ++smallVariantCounts[makeKey(arguments, false, false)];
  if (variants.size() >= maxVariants)
    variants.clear();
  return variants[key] = code;
}

std::optional<Failure> Function::call(runtime::Call &call,
                                      std::span<const Argument> arguments,
                                      std::span<const std::string> forms) {
  Result<Code> code = Code();
  if (llvm::any_of(arguments, hasSmallLastAxis))
    code = getCode(arguments, forms, Precision::SmallLastAxes);
  if (code && !*code)
    code = getCode(arguments, forms, Precision::Ranks);
  if (!code)
    return code.getError();
  if (*code) {
    std::optional<Failure> failure = runOn(**code, call, arguments);
    if (!failure || !llvm::StringRef(failure->text).contains(entryCheckMessage))
      return failure;
    call.reset();
  }

  // With exact shapes, inference either accepts the call or says what is wrong.
  if (!(code = getCode(arguments, forms, Precision::Shapes)))
    return code.getError();
  return runOn(**code, call, arguments);
}

Result<Lifting> Function::describe(std::span<const Argument> arguments) const {
  std::optional<Lifting> lifting;
  ImportOptions entry = makeEntry(name, arguments, true, false);
  fixSizes(entry, arguments, sizeParameters);
  std::optional<Failure> failure =
      inspectSource(*text, entry, [&](Compilation &c) {
        if (failed(c.inferShapes()))
          return mlir::failure();
        lifting = findLifting(c.getEntry());
        return mlir::success();
      });
  if (failure)
    return *failure;
  if (!lifting)
    return makeFailure(
        Failure::Kind::Program,
        name + " gives boxes, records or functions, or is not one function, "
               "so its result has no dtype and shape");
  return *lifting;
}

Result<Module> Module::load(Source source, CompileOptions options,
                            ImportedFiles imports) {
  Module module;
  module.text = std::make_shared<ProgramText>(
      ProgramText{std::move(source), std::move(imports)});
  module.options = options;
  auto inspect = [&](Compilation &compilation) {
    mlir::OwningOpRef<mlir::ModuleOp> implicit =
        compilation.getModule().clone();
    if (failed(compilation.inferShapes()))
      return mlir::failure();
    for (const auto &[name, type] : inferDefinitionTypes(*implicit)) {
      bool isFunction = type.empty() || type.starts_with("(->") ||
                        type.starts_with("(Forall") ||
                        type.starts_with("(Pi") || type.starts_with("[(->");
      FnOp written = findWrittenFunction(*implicit, name);
      module.definitions.push_back(
          {name, type, isFunction,
           std::make_shared<Function>(module.text, name, options,
                                      findSizeParameters(written)),
           listParameters(written)});
    }
    module.warnings = compilation.takeMessages();
    return mlir::success();
  };
  if (std::optional<Failure> failure = inspectSource(
          *module.text, {.call = ImportOptions::Call::None}, inspect))
    return *failure;
  return module;
}

std::optional<Failure> Module::evaluate(runtime::Call &call) const {
  std::unique_lock compiling(compilerMutex);
  auto code = compileText(*text, {.call = ImportOptions::Call::None}, options);
  compiling.unlock();
  return code ? (*code)->run(call, {}) : code.getError();
}
