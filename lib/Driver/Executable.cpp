//===- Executable.cpp - A program that is ready to run --------------------===//

#include "remora/Driver/Executable.h"
#include "DiskCache.h"
#include "LoadedObject.h"
#include "NativeCode.h"
#include "remora/Codegen/Common/Passes.h"
#include "remora/Interpreter/Interpreter.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Effects.h"

using namespace remora;

static std::atomic<uint64_t> compilationCount = 0;

uint64_t Executable::getCompilationCount() { return compilationCount; }

Executable::Executable() = default;
Executable::~Executable() = default;

Result<std::unique_ptr<Executable>>
Executable::compile(const Source &source, const ImportOptions &entry,
                    const CompileOptions &options) {
  std::unique_ptr<Executable> executable(new Executable);
  executable->inColour = options.inColour;
  std::optional<Failure> failure;
  runtime::runOnLargeStack([&] {
    executable->compilation =
        std::make_unique<Compilation>(source, options.inColour);
    failure = executable->build(entry, options);
    if (failure || executable->code)
      executable->compilation.reset();
  });
  if (failure)
    return *failure;
  return executable;
}

Result<std::unique_ptr<Executable>>
Executable::compile(mlir::ModuleOp module, const std::string &entryName,
                    const CompileOptions &options,
                    const runtime::SourceTexts &texts) {
  // The text carries the module into a context of the compilation's own.
  Source source{"module.mlir", ""};
  llvm::raw_string_ostream out(source.text);
  module->print(out, mlir::OpPrintingFlags().enableDebugInfo());
  auto executable = compile(source, {.callee = entryName}, options);
  if (executable)
    (*executable)->sources = texts;
  return executable;
}

std::optional<Failure> Executable::build(const ImportOptions &entry,
                                         const CompileOptions &options) {
  if (failed(compilation->import(entry)) || failed(compilation->inferShapes()))
    return compilation->takeFailure();
  if (options.strictFloats)
    compilation->makeFloatsStrict();
  if (!options.unitAxes.empty())
    compilation->getModule()->setAttr(
        nest::unitAxesName, mlir::DenseI64ArrayAttr::get(
                                &compilation->getContext(), options.unitAxes));
  if (!compilation->getEntry())
    return makeFailure(Failure::Kind::Program,
                       "there is no function " + compilation->getEntryName());
  sources = compilation->getSourceTexts();
  for (const EntryInput &input : getEntryInputs(compilation->getEntry()))
    inputAtoms.push_back(input.atom);
  if (options.target == Target::Interpreter)
    return std::nullopt;

  Result<std::optional<GPUTarget>> gpu = findHostGPU(options.target);
  if (!gpu)
    return gpu.getError();
  std::optional<CacheSlot> slot;
  std::optional<std::string> object;
  if (options.usesCache && !options.profiles)
    object = slot.emplace(compilation->getModule(), *gpu).read();
  if (!object) {
    Result<std::string> compiled =
        compileForHost(*compilation, options.profiles, *gpu);
    if (!compiled)
      return compiled.getError();
    ++compilationCount;
    object = std::move(*compiled);
    if (slot)
      slot->write(*object);
  }
  auto loaded = LoadedObject::load(*object, compilation->getEntryName());
  if (!loaded)
    return loaded.getError();
  code = std::move(*loaded);
  return std::nullopt;
}

Failure Executable::describe(Failure::Kind kind,
                             const runtime::Error &error) const {
  bool isBug = kind == Failure::Kind::CompilerBug;
  return {kind, formatMessage(error, sources, inColour,
                              isBug ? "internal compiler error" : "error")};
}

std::optional<Failure>
Executable::adapt(std::span<runtime::Value> inputs) const {
  for (auto [input, atom] : llvm::zip_equal(inputs, inputAtoms)) {
    if (input.atom == atom)
      continue;
    runtime::Expected<runtime::Value> adapted = adaptArray(input, atom);
    if (!adapted)
      return describe(Failure::Kind::Program,
                      {"", "in an argument, " + adapted.getError().message});
    input = std::move(*adapted);
  }
  return std::nullopt;
}

std::optional<Failure>
Executable::run(runtime::Call &call,
                std::span<const runtime::Value> inputs) const {
  if (!code)
    return interpret(call, inputs);
  switch (call.run(code->getEntry(), inputs)) {
  case runtime::Call::Outcome::Finished:
    break;
  case runtime::Call::Outcome::Failed:
    return describe(Failure::Kind::Program, call.getError());
  case runtime::Call::Outcome::Interrupted:
    return describe(Failure::Kind::Interrupted, call.getError());
  case runtime::Call::Outcome::Leaked:
    return describe(Failure::Kind::CompilerBug, call.getError());
  }
  return std::nullopt;
}

/// The interpreter's values may share atoms with its inputs and each other.
static runtime::MaybeError unshareAtoms(runtime::Value &value) {
  for (runtime::Value &child : value.children)
    if (runtime::MaybeError error = unshareAtoms(child))
      return error;
  if (value.kind != runtime::Value::Kind::Base)
    return std::nullopt;
  auto copy = runtime::copyArray(value.atom, value.shape, value.data.get());
  if (!copy)
    return copy.getError();
  value = std::move(*copy);
  return std::nullopt;
}

std::optional<Failure>
Executable::interpret(runtime::Call &call,
                      std::span<const runtime::Value> inputs) const {
  runtime::MaybeError error;
  auto emit = [&](runtime::Value value, bool isResult) {
    if (!error && !(error = unshareAtoms(value)))
      call.onValue(openUnboxed(std::move(value)), isResult);
  };
  auto isInterrupted = [&] { return call.wasInterrupted(); };
  auto readItems = [&](int64_t stream, int64_t from, int64_t upto) {
    runtime::Expected<runtime::Value> items =
        call.readItems(stream, from, upto);
    if (!items && !items.getError().site.empty())
      error = items.getError();
    return items;
  };
  auto writeItems = [&](runtime::Value items) {
    runtime::MaybeError refusal = unshareAtoms(items);
    return refusal ? refusal : call.writeItems(std::move(items));
  };
  std::lock_guard lock(interpreterMutex);
  std::optional<InterpreterError> stop =
      remora::interpret(compilation->getEntry(), {inputs.data(), inputs.size()},
                        {emit, isInterrupted, readItems, writeItems});
  if (call.wasStopped())
    return std::nullopt;
  if (stop && stop->wasInterrupted)
    return describe(Failure::Kind::Interrupted, {"", "interrupted"});
  if (stop && !error) {
    std::vector<std::string> sites = getSites(stop->loc);
    error = {sites.empty() ? "" : sites[0], stop->message};
  }
  if (error)
    return describe(Failure::Kind::Program, *error);
  return std::nullopt;
}
