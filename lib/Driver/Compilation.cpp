//===- Compilation.cpp - One program on its way down ----------------------===//

#include "remora/Driver/Compilation.h"
#include "mlir/IR/Verifier.h"
#include "mlir/Parser/Parser.h"
#include "remora/Codegen/CPU/Pipeline.h"
#include "remora/Codegen/Common/Passes.h"
#include "remora/Diagnostics/Limits.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"
#include "remora/Dialect/Remora/Transforms/Passes.h"
#include "remora/Driver/Nesting.h"
#include "remora/Driver/Pipelines.h"
#include "remora/Frontend/Remora/LinkLibrary.h"

using namespace mlir;
using namespace remora;

static constexpr size_t maxMessages = 100;

static DialectRegistry makeRegistry() {
  DialectRegistry registry;
  registerRemoraDialects(registry);
  return registry;
}

Compilation::Compilation(const Source &source, bool inColour)
    : context(makeRegistry(), MLIRContext::Threading::DISABLED),
      syntax(source.syntax), inColour(inColour) {
  context.printOpOnDiagnostic(false);
  context.getDiagEngine().registerHandler(
      [this](Diagnostic &diagnostic) { record(diagnostic); });
  sources.AddNewSourceBuffer(
      llvm::MemoryBuffer::getMemBufferCopy(source.text, source.name), {});
}

LogicalResult Compilation::import(ImportOptions options) {
  StringRef name =
      sources.getMemoryBuffer(sources.getMainFileID())->getBufferIdentifier();
  if (!name.ends_with_insensitive(".mlir")) {
    options.keepGoing = true;
    options.syntax = syntax;
    module = importRemora(sources, &context, options);
    return success(module && (!std::getenv("REMORA_VERIFY") ||
                              succeeded(verify(*module))));
  }

  if (runtime::MaybeError error =
          checkNestingOfIR(*sources.getMemoryBuffer(sources.getMainFileID()))) {
    messages += formatMessage(*error, getSourceTexts(), inColour);
    return failure();
  }
  if (!(module = parseSourceFile<ModuleOp>(sources, &context)) ||
      failed(linkLibrary(*module)))
    return failure();
  if (!getEntry() || options.callee != "main")
    entryName = options.callee;
  if (options.call != ImportOptions::Call::WithArguments)
    return success();
  if (!getEntry() || !getEntry().isPublic())
    return emitError(module->getLoc(),
                     "there is no public function " + entryName);
  auto fits = [](Type type, const EntryInput &input) {
    auto tensor = dyn_cast<RankedTensorType>(type);
    return tensor ? succeeded(
                        verifyCompatibleShape(tensor.getShape(), input.shape))
                  : input.shape.empty();
  };
  if (!llvm::equal(getEntry().getArgumentTypes(), options.inputs, fits))
    return emitError(getEntry().getLoc(), "the arguments do not fit ")
           << getEntry().getFunctionType();
  return success();
}

void Compilation::makeFloatsStrict() {
  getModule()->setAttr(nest::strictFloatsName, UnitAttr::get(&context));
}

LogicalResult Compilation::inferShapes(llvm::function_ref<void()> inspect) {
  // From here on, IR that does not verify is the compiler's fault.
  auto accept = [&] {
    isAccepted = true;
    return verify(*module);
  };
  if (failed(runPasses([](OpPassManager &passes) {
        passes.addPass(createInferShapesPass());
      })) ||
      failed(accept()))
    return failure();
  if (inspect)
    inspect();
  if (!findTransfiniteOp(*module))
    return success();
  isAccepted = false;
  if (failed(runPasses(
          [](OpPassManager &passes) { passes.addPass(createFinitizePass()); })))
    return failure();
  return accept();
}

LogicalResult Compilation::lowerToLinalg(LinalgForm form) {
  return runPasses(
      [&](OpPassManager &passes) { buildLoweringPipeline(passes, form); });
}

LogicalResult Compilation::lowerToLLVM(const CPUTarget &target,
                                       const std::optional<GPUTarget> &gpu) {
  return runPasses([&](OpPassManager &passes) {
    if (gpu)
      buildGPUCodegenPipeline(passes, *gpu, target);
    else
      buildCPUCodegenPipeline(passes, target);
  });
}

LogicalResult
Compilation::runPasses(llvm::function_ref<void(OpPassManager &)> build) {
  PassManager passes(&context, ModuleOp::getOperationName());
  passes.enableVerifier(std::getenv("REMORA_VERIFY"));
  build(passes);
  return passes.run(*module);
}

func::FuncOp Compilation::getEntry() {
  return module->lookupSymbol<func::FuncOp>(entryName);
}

const runtime::SourceTexts &Compilation::getSourceTexts() {
  for (unsigned id = 1; id <= sources.getNumBuffers(); ++id) {
    const llvm::MemoryBuffer *buffer = sources.getMemoryBuffer(id);
    texts.try_emplace(buffer->getBufferIdentifier().str(), buffer->getBuffer());
  }
  return texts;
}

Failure Compilation::takeFailure() {
  return {isAccepted && !hasHitLimit ? Failure::Kind::CompilerBug
                                     : Failure::Kind::Program,
          takeMessages()};
}

void Compilation::record(Diagnostic &diagnostic) {
  std::vector<std::string> sites = getSites(diagnostic.getLocation());
  runtime::Error error{sites.empty() ? "" : sites[0], diagnostic.str()};
  if (diagnostic.getSeverity() == DiagnosticSeverity::Remark)
    return remarks.push_back(std::move(error));

  bool isLimit = getErrorKind(diagnostic) == ErrorKind::Limit;
  hasHitLimit |= isLimit;
  if (++messageCount > maxMessages) {
    if (messageCount == maxMessages + 1)
      messages += runtime::formatMessage({"", "only the first " +
                                                  std::to_string(maxMessages) +
                                                  " messages are shown"},
                                         {}, inColour, "note");
    return;
  }
  bool isError = diagnostic.getSeverity() == DiagnosticSeverity::Error;
  messages += formatMessage(error, getSourceTexts(), inColour,
                            !isError                 ? "warning"
                            : isAccepted && !isLimit ? "internal compiler error"
                                                     : "error");
  auto addNote = [&](const std::string &site, const std::string &message) {
    // A note about the same place does not show its line again.
    static const runtime::SourceTexts noTexts;
    messages += runtime::formatMessage({site, message},
                                       site == error.site ? noTexts : texts,
                                       inColour, "note");
  };
  for (Diagnostic &note : diagnostic.getNotes()) {
    std::vector<std::string> noteSites = getSites(note.getLocation());
    addNote(noteSites.empty() ? "" : noteSites[0], note.str());
  }
  for (size_t i = 1; i < sites.size(); ++i)
    addNote(sites[i], "called from here");
}

std::vector<std::string> remora::getSites(Location loc) {
  if (auto call = dyn_cast<CallSiteLoc>(loc)) {
    std::vector<std::string> sites = getSites(call.getCallee());
    llvm::append_range(sites, getSites(call.getCaller()));
    return sites;
  }
  auto position = loc->findInstanceOf<FileLineColLoc>();
  if (!position || position.getFilename() == "<library>")
    return {};
  return {llvm::formatv("{0}:{1}:{2}", position.getFilename().getValue(),
                        position.getLine(), position.getColumn())};
}

static Atom guessAtom(Type type) {
  if (type.isInteger())
    return findUsualAtom(type.getIntOrFloatBitWidth()).value_or(Atom::Int);
  return findUsualAtom(type).value_or(isa<FloatType>(type) ? Atom::Float
                                                           : Atom::Int);
}

std::vector<EntryInput> remora::getEntryInputs(func::FuncOp entry) {
  std::vector<EntryInput> inputs;
  for (auto [position, type] : llvm::enumerate(entry.getArgumentTypes())) {
    EntryInput input{guessAtom(type), {}};
    if (auto tensor = dyn_cast<RankedTensorType>(type))
      input = {guessAtom(tensor.getElementType()), tensor.getShape().vec()};
    if (auto name = entry.getArgAttrOfType<StringAttr>(position, "remora.atom"))
      input.atom = runtime::findAtom(name.getValue()).value_or(input.atom);
    inputs.push_back(std::move(input));
  }
  return inputs;
}
