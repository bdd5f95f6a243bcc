//===- Build.cpp - Compiling ahead of time --------------------------------===//

#include "remora/Driver/Build.h"
#include "CInterface.h"
#include "Link.h"
#include "NativeCode.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Frontend/Remora/Parameters.h"
#include "remora/Runtime/Files.h"
#include "llvm/IR/Module.h"
#include "llvm/Linker/Linker.h"
#include "llvm/Support/Path.h"

using namespace remora;
using runtime::Atom;

namespace {

/// The entries of a RemoraRtFunction.
enum class Framing { Cells, EqualFrames, Positions };

ImportOptions makeFramedEntry(const CompiledFunction &function,
                              Framing framing) {
  ImportOptions entry{.call = ImportOptions::Call::WithArguments,
                      .callee = function.name};
  size_t count = function.parameters.size();
  for (auto [atom, shape, isSize] : function.parameters) {
    size_t position = entry.inputs.size();
    if (framing != Framing::Cells && !isSize)
      shape.insert(shape.begin(), mlir::ShapedType::kDynamic);
    entry.inputs.push_back({atom, shape});
    entry.arguments.push_back(
        framing == Framing::Positions && !isSize
            ? llvm::formatv("(index %{0} %{1})", position, count + position)
                  .str()
            : llvm::formatv("%{0}", position).str());
  }
  if (framing == Framing::Positions)
    entry.inputs.resize(2 * count, {Atom::Int, {mlir::ShapedType::kDynamic}});
  return entry;
}

Failure describeUntypedEntry(const std::string &name) {
  return makeFailure(
      Failure::Kind::Program,
      "to be built, " + name +
          " must be defined, and take arrays of base atoms whose "
          "ranks are known, as in (define (" +
          name + " (v [F32 $n])) ...)");
}

/// Compiles a program once for each entry, and links the results.
class ProductBuilder {
public:
  ProductBuilder(const Source &source, const BuildOptions &options,
                 CodeGenerator generator)
      : source(source), options(options), generator(std::move(generator)),
        mainName(options.entry.empty() ? "main" : options.entry) {}

  std::optional<Failure> run();

private:
  Result<std::string> printStage();
  std::optional<Failure> addMain();
  Result<std::string> addLibrary();

  /// The definition with its own parameter types, if it has such.
  std::optional<CompiledFunction> findOwnTypes(const std::string &name);
  std::optional<Failure> addEntry(CompiledFunction &function,
                                  const ImportOptions &entry);
  std::optional<Failure> addTyping(CompiledFunction &function);
  std::string getPrefix() const;
  std::optional<Failure> write(const std::string &path,
                               Result<std::string> bytes);

  const Source &source;
  const BuildOptions &options;
  CodeGenerator generator;
  std::string mainName;
  std::vector<std::string> definitions;
  runtime::SourceTexts texts;
  llvm::LLVMContext context;
  std::unique_ptr<llvm::Module> linked;
  unsigned entryCount = 0;
};

} // namespace

std::optional<CompiledFunction>
ProductBuilder::findOwnTypes(const std::string &name) {
  Compilation compilation(source);
  if (failed(compilation.import({.callee = name, .runTopLevel = false})) ||
      compilation.getEntry().getOps<EmitOp>().empty())
    return std::nullopt;
  CompiledFunction function{.name = name};
  for (const EntryInput &input : getEntryInputs(compilation.getEntry()))
    function.parameters.push_back({input.atom, input.shape});
  if (mlir::Operation *def = compilation.getModule().lookupSymbol(name))
    def->walk<mlir::WalkOrder::PreOrder>([&](FnOp fn) {
      if (fn.getNames())
        function.parameterNames = getParameterNames(fn);
      for (int64_t position : findSizeParameters(fn))
        function.parameters[position].isSize = true;
      return mlir::WalkResult::interrupt();
    });
  return function;
}

std::optional<Failure> ProductBuilder::addEntry(CompiledFunction &function,
                                                const ImportOptions &entry) {
  Compilation compilation(source, options.inColour);
  if (failed(compilation.import(entry)) || failed(compilation.inferShapes()))
    return compilation.takeFailure();
  if (options.strictFloats)
    compilation.makeFloatsStrict();
  auto module = generator.generate(compilation, context);
  if (!module)
    return module.getError();
  function.entries.push_back("remora.entry." + std::to_string(entryCount++));
  (*module)
      ->getFunction(compilation.getEntryName())
      ->setName(function.entries.back());
  if (!linked)
    linked = std::move(*module);
  else if (llvm::Linker::linkModules(*linked, std::move(*module)))
    return makeFailure(Failure::Kind::CompilerBug, "the entries do not link");
  return std::nullopt;
}

std::optional<Failure> ProductBuilder::addTyping(CompiledFunction &function) {
  // With one parameter all frames are equal, and with none there are none.
  for (Framing framing :
       {Framing::Cells, Framing::EqualFrames, Framing::Positions})
    if (size_t(framing) <= function.parameters.size())
      if (auto failure = addEntry(function, makeFramedEntry(function, framing)))
        return failure;
  return std::nullopt;
}

std::optional<Failure> ProductBuilder::addMain() {
  std::optional<CompiledFunction> own = findOwnTypes(mainName);
  if (!own &&
      (!options.entry.empty() || llvm::is_contained(definitions, mainName)))
    return describeUntypedEntry(mainName);
  if (!own)
    own = CompiledFunction{.name = mainName};

  // A parameter with only a rank counts as Float, but may take other numbers.
  std::vector<CompiledFunction> typings;
  std::optional<Failure> firstFailure;
  for (Atom atom : {Atom::Float, Atom::Int, Atom::F32}) {
    CompiledFunction typing = *own;
    bool isNew = atom == Atom::Float;
    for (runtime::Parameter &parameter : typing.parameters)
      if (parameter.atom == Atom::Float) {
        parameter.atom = atom;
        isNew = true;
      }
    if (!isNew)
      break;
    std::optional<Failure> failure = addTyping(typing);
    if (!failure)
      typings.push_back(std::move(typing));
    else if (failure->kind != Failure::Kind::Program)
      return failure;
    else if (!firstFailure)
      firstFailure = failure;
  }
  if (typings.empty())
    return firstFailure;
  addCMain(*linked, typings, texts);
  return std::nullopt;
}

std::string ProductBuilder::getPrefix() const {
  llvm::StringRef stem =
      llvm::sys::path::filename(options.output).split('.').first;
  if (stem.size() > 3)
    stem.consume_front("lib");
  std::string prefix = makeCIdentifier(stem);
  return !prefix.empty() && llvm::isAlpha(prefix[0]) ? prefix
                                                     : "remora_" + prefix;
}

/// Returns the header.
Result<std::string> ProductBuilder::addLibrary() {
  std::vector<CompiledFunction> functions;
  llvm::StringSet<> symbols;
  bool takesAll = options.entry.empty();
  for (const std::string &name :
       takesAll ? definitions : std::vector{options.entry}) {
    std::optional<CompiledFunction> function = findOwnTypes(name);
    if (!function)
      continue;
    ImportOptions entry = makeFramedEntry(*function, Framing::Cells);
    entry.runTopLevel = false;
    // The program has been checked, so this is a helper that takes no floats.
    if (std::optional<Failure> failure = addEntry(*function, entry)) {
      if (failure->kind != Failure::Kind::Program || name == mainName)
        return *failure;
      continue;
    }
    function->symbol = getPrefix() + "_" + makeCIdentifier(name);
    while (!symbols.insert(function->symbol).second)
      function->symbol += '_';
    addCFunction(*linked, *function);
    functions.push_back(std::move(*function));
  }
  if (functions.empty())
    return describeUntypedEntry(takesAll ? "f" : options.entry);
  return writeCHeader(getPrefix(), functions);
}

Result<std::string> ProductBuilder::printStage() {
  if (!options.entry.empty() && !findOwnTypes(mainName))
    return describeUntypedEntry(mainName);
  Compilation compilation(source, options.inColour);
  if (failed(compilation.import({.callee = mainName})) ||
      failed(compilation.inferShapes()) ||
      (options.product == Product::Linalg &&
       failed(compilation.lowerToLinalg(LinalgForm::Upstream))))
    return compilation.takeFailure();
  if (options.strictFloats)
    compilation.makeFloatsStrict();
  std::string text;
  llvm::raw_string_ostream out(text);
  if (options.product < Product::LLVM) {
    out << compilation.getModule() << "\n";
    return text;
  }
  auto module = generator.generate(compilation, context);
  if (!module)
    return module.getError();
  if (options.product == Product::DeviceImage)
    return findDeviceImage(compilation.getModule())->str();
  out << **module;
  return text;
}

std::optional<Failure> ProductBuilder::write(const std::string &path,
                                             Result<std::string> bytes) {
  if (!bytes)
    return bytes.getError();
  bool isExecutable =
      path == options.output && options.product < Product::Object;
  runtime::MaybeError error =
      path == "-" ? runtime::writeStandardOutput(*bytes)
                  : runtime::replaceFile(path, *bytes, isExecutable);
  if (error)
    return Failure{Failure::Kind::Program,
                   formatMessage(*error, {}, options.inColour)};
  return std::nullopt;
}

std::optional<Failure> ProductBuilder::run() {
  if (options.product > Product::Object)
    return write(options.output, printStage());

  Compilation compilation(source, options.inColour);
  if (failed(compilation.import({.call = ImportOptions::Call::None})))
    return compilation.takeFailure();
  for (DefOp def : compilation.getModule().getOps<DefOp>())
    if (def.isPublic())
      definitions.push_back(def.getDisplayName().str());
  if (failed(compilation.inferShapes()))
    return compilation.takeFailure();
  texts = compilation.getSourceTexts();
  texts.erase("<library>");

  Result<std::string> header = std::string();
  if (options.product != Product::Executable)
    header = addLibrary();
  else if (std::optional<Failure> failure = addMain())
    return failure;
  if (!header)
    return header.getError();
  Result<std::string> bytes = generator.emitObject(*linked);
  if (bytes && options.product != Product::Object)
    bytes = linkProduct(*bytes, getPrefix(), options);
  std::optional<Failure> failure = write(options.output, std::move(bytes));
  if (failure || header->empty())
    return failure;
  llvm::SmallString<128> path(options.output);
  llvm::sys::path::replace_extension(path, "h");
  return write(path.str().str(), std::move(header));
}

std::optional<Failure> remora::build(const Source &source,
                                     const BuildOptions &options) {
  Result<CodeGenerator> generator =
      CodeGenerator::create(options.target, options.gpu);
  if (!generator)
    return generator.getError();
  std::optional<Failure> failure;
  runtime::runOnLargeStack(
      [&] { failure = ProductBuilder(source, options, *generator).run(); });
  return failure;
}
