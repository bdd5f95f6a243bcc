//===- NativeCode.cpp - From the LLVM dialect to machine code -------------===//

#include "NativeCode.h"
#include "mlir/Target/LLVMIR/Export.h"
#include "remora/Runtime/Console.h"
#include "remora/Runtime/GPU.h"
#include "llvm-c/Transforms/PassBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Verifier.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/Target/TargetMachine.h"
#include "llvm/TargetParser/Host.h"

using namespace remora;

/// The code arrives tiled and vectorised, so only scalar clean-up is left.
/// LLVM's own inliner, loop vectoriser and unroller would multiply compile time
/// for nothing.
static constexpr const char *cleanUpPasses =
    "mergefunc,function(sroa,early-cse,instcombine<no-verify-fixpoint>,"
    "simplifycfg,"
    "loop-mssa(loop-rotate,licm),loop(indvars,loop-deletion),"
    "early-cse<memssa>,instcombine<no-verify-fixpoint>,adce,simplifycfg),"
    "globaldce";

const CPUTarget &remora::getHostTarget() {
  static const CPUTarget host = [] {
    std::vector<std::string> features;
    for (const auto &feature : llvm::sys::getHostCPUFeatures())
      features.push_back((feature.getValue() ? "+" : "-") +
                         feature.getKey().str());
    llvm::sort(features);
    return CPUTarget{llvm::sys::getProcessTriple(),
                     llvm::sys::getHostCPUName().str(),
                     llvm::join(features, ",")};
  }();
  return host;
}

/// The features of a named processor, or nothing if there is none of that name.
static std::optional<std::string> listFeatures(const llvm::Target &backEnd,
                                               const llvm::Triple &triple,
                                               const std::string &cpu) {
  std::unique_ptr<llvm::MCSubtargetInfo> info(
      backEnd.createMCSubtargetInfo(triple, "", ""));
  if (!info->isCPUStringValid(cpu))
    return std::nullopt;
  info.reset(backEnd.createMCSubtargetInfo(triple, cpu, ""));
  std::vector<std::string> features;
  for (const auto &feature : info->getEnabledProcessorFeatures())
    features.push_back(std::string("+") + feature.Key);
  return llvm::join(features, ",");
}

static std::string suggestProcessor(const llvm::Target &backEnd,
                                    const llvm::Triple &triple,
                                    const std::string &cpu) {
  std::unique_ptr<llvm::MCSubtargetInfo> info(
      backEnd.createMCSubtargetInfo(triple, "", ""));
  std::vector<std::string_view> names;
  for (const auto &processor : info->getAllProcessorDescriptions())
    names.emplace_back(processor.Key);
  return runtime::suggestName(cpu, names);
}

Result<CodeGenerator> CodeGenerator::create(CPUTarget target,
                                            std::optional<GPUTarget> gpu) {
  static std::once_flag isInitialized;
  std::call_once(isInitialized, [] {
    llvm::InitializeAllTargetInfos();
    llvm::InitializeAllTargets();
    llvm::InitializeAllTargetMCs();
    llvm::InitializeAllAsmPrinters();
  });
  if (target.triple.empty() && (target.cpu.empty() || target.cpu == "native"))
    target = getHostTarget();
  llvm::Triple triple(llvm::Triple::normalize(
      target.triple.empty() ? getHostTarget().triple : target.triple));
  target.triple = triple.str();
  std::string reason;
  const llvm::Target *backEnd =
      llvm::TargetRegistry::lookupTarget(triple, reason);
  if (!backEnd)
    return makeFailure(Failure::Kind::Program, reason);
  if (target.cpu.empty())
    target.cpu = triple.isX86() ? "x86-64" : "generic";
  if (target.features.empty()) {
    auto features = listFeatures(*backEnd, triple, target.cpu);
    if (!features)
      return makeFailure(Failure::Kind::Program,
                         "there is no processor called " + target.cpu +
                             " for " + target.triple +
                             suggestProcessor(*backEnd, triple, target.cpu));
    target.features = *features;
  }

  if (std::string problem = gpu ? checkGPUTarget(*gpu) : ""; !problem.empty())
    return makeFailure(Failure::Kind::Program, problem);

  llvm::TargetOptions options;
  CodeGenerator generator;
  generator.target = target;
  generator.gpu = std::move(gpu);
  generator.machine.reset(backEnd->createTargetMachine(
      triple, target.cpu, target.features, options, llvm::Reloc::PIC_));
  return generator;
}

static bool permutesWideBytes(const llvm::Instruction &instruction) {
  const auto *shuffle = llvm::dyn_cast<llvm::ShuffleVectorInst>(&instruction);
  if (!shuffle || llvm::all_equal(shuffle->getShuffleMask()))
    return false;
  llvm::Type *type = shuffle->getOperand(0)->getType();
  return type->isIntOrIntVectorTy(8) && type->getPrimitiveSizeInBits() >= 512;
}

/// Without VBMI, LLVM 22 may lower a shuffle of 64 bytes for ever, so functions
/// that have one keep to 256-bit registers. No call passes a vector.
static void avoidWideByteShuffles(llvm::Module &module,
                                  const llvm::TargetMachine &machine) {
  if (!machine.getTargetTriple().isX86() ||
      !machine.getMCSubtargetInfo()->checkFeatures("+avx512bw") ||
      machine.getMCSubtargetInfo()->checkFeatures("+avx512vbmi"))
    return;
  for (llvm::Function &function : module)
    if (llvm::any_of(llvm::instructions(function), permutesWideBytes)) {
      function.addFnAttr("prefer-vector-width", "256");
      function.addFnAttr("min-legal-vector-width", "256");
    }
}

Result<std::unique_ptr<llvm::Module>>
CodeGenerator::generate(Compilation &compilation, llvm::LLVMContext &context) {
  if (failed(compilation.lowerToLinalg()) ||
      failed(compilation.lowerToLLVM(target, gpu)))
    return compilation.takeFailure();
  std::unique_ptr<llvm::Module> module =
      mlir::translateModuleToLLVMIR(compilation.getModule(), context, "remora");
  if (!module)
    return compilation.takeFailure();
  module->setTargetTriple(machine->getTargetTriple());
  module->setDataLayout(machine->createDataLayout());

  for (llvm::GlobalValue &global : module->global_values())
    if (!global.isDeclaration() &&
        global.getName() != compilation.getEntryName())
      global.setLinkage(llvm::GlobalValue::InternalLinkage);
  for (llvm::Function &function : *module) {
    if (function.isDeclaration())
      continue;
    function.setDoesNotThrow();
    // Tasks with the same code can then be one function.
    if (function.hasLocalLinkage())
      function.setUnnamedAddr(llvm::GlobalValue::UnnamedAddr::Global);
    function.addFnAttr("prefer-vector-width", "512");
  }

  // The C interface spares this file the pass builder's slow headers.
  LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
  LLVMErrorRef error = LLVMRunPasses(
      llvm::wrap(module.get()), cleanUpPasses,
      reinterpret_cast<LLVMTargetMachineRef>(machine.get()), options);
  LLVMDisposePassBuilderOptions(options);
  if (error)
    return makeFailure(Failure::Kind::CompilerBug,
                       llvm::toString(llvm::unwrap(error)));
  avoidWideByteShuffles(*module, *machine);
  return module;
}

Result<std::string> CodeGenerator::emitObject(llvm::Module &module) {
  llvm::SmallString<0> bytes;
  llvm::raw_svector_ostream out(bytes);
  if (std::getenv("REMORA_VERIFY") && llvm::verifyModule(module, &out))
    return makeFailure(Failure::Kind::CompilerBug, bytes);
  llvm::legacy::PassManager passes;
  if (machine->addPassesToEmitFile(passes, out, nullptr,
                                   llvm::CodeGenFileType::ObjectFile))
    return makeFailure(Failure::Kind::Program,
                       "LLVM cannot write objects for " + target.triple);
  passes.run(module);
  return bytes.str().str();
}

Result<std::optional<GPUTarget>> remora::findHostGPU(Target target) {
  std::optional<GPUTarget> gpu = getGPUTarget(target);
  if (!gpu)
    return gpu;
  auto arch = runtime::findDeviceArchitecture(target == Target::CUDA
                                                  ? runtime::GPUVendor::CUDA
                                                  : runtime::GPUVendor::HIP);
  if (!arch)
    return makeFailure(Failure::Kind::Program, arch.getError().message);
  // NVIDIA's driver compiles PTX for any later device, even one that LLVM does
  // not know.
  unsigned generation = 0;
  if (target == Target::HIP ||
      (llvm::to_integer(arch->substr(3), generation) && generation < 80))
    gpu->arch = *arch;
  return gpu;
}

Result<std::string>
remora::compileForHost(Compilation &compilation, bool profiles,
                       const std::optional<GPUTarget> &gpu) {
  CPUTarget host = getHostTarget();
  host.profile = profiles;
  Result<CodeGenerator> generator = CodeGenerator::create(host, gpu);
  if (!generator)
    return generator.getError();
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  auto module = generator->generate(compilation, context);
  if (!module)
    return module.getError();
  return generator->emitObject(**module);
}
