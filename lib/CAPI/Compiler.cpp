//===- Compiler.cpp - Compiling and calling programs from C ---------------===//

#include "remora-c/Compiler.h"
#include "remora/Driver/Module.h"
#include "remora/Runtime/Product.h"
#include <algorithm>

using remora::Failure;
using remora::Module;
namespace runtime = remora::runtime;

struct RemoraProgram {
  Module module;
};

static RemoraStatus keepFailure(RemoraContext *context, Failure failure) {
  context->message = std::move(failure.text);
  switch (failure.kind) {
  case Failure::Kind::Program:
    return RemoraProgramError;
  case Failure::Kind::Interrupted:
    return RemoraInterrupted;
  case Failure::Kind::CompilerBug:
    break;
  }
  return RemoraCompilerBug;
}

static RemoraStatus refuse(RemoraContext *context, std::string message) {
  return keepFailure(context,
                     {Failure::Kind::Program,
                      runtime::formatMessage({"", std::move(message)})});
}

RemoraStatus remoraProgramCompile(RemoraContext *context, const char *name,
                                  const char *text, RemoraProgram **program) {
  *program = nullptr;
  remora::Result<Module> module =
      Module::load({name, text}, {.usesCache = true});
  if (!module)
    return keepFailure(context, module.getError());
  context->message = module->getWarnings();
  *program = new RemoraProgram{std::move(*module)};
  return RemoraSuccess;
}

void remoraProgramDestroy(RemoraProgram *program) { delete program; }

int64_t remoraProgramGetDefinitionCount(const RemoraProgram *program) {
  return program->module.getDefinitions().size();
}

const char *remoraProgramGetDefinitionName(const RemoraProgram *program,
                                           int64_t position) {
  const auto &definitions = program->module.getDefinitions();
  return size_t(position) < definitions.size()
             ? definitions[position].name.c_str()
             : nullptr;
}

RemoraStatus remoraProgramCall(RemoraContext *context, RemoraProgram *program,
                               const char *name, int64_t argumentCount,
                               RemoraValue *const *arguments,
                               RemoraValue **result) {
  *result = nullptr;
  const auto &definitions = program->module.getDefinitions();
  auto definition =
      std::ranges::find(definitions, name, &Module::Definition::name);
  if (definition == definitions.end())
    return refuse(context, std::string("there is no definition of ") + name);
  std::vector<remora::Argument> inputs;
  for (const RemoraValue *argument : std::span(arguments, argumentCount)) {
    if (!argument || remoraValueGetKind(argument) != RemoraKindBase)
      return refuse(context, "argument " + std::to_string(inputs.size() + 1) +
                                 " is not an array of base atoms");
    inputs.push_back({runtime::unwrap(argument)});
  }

  runtime::Value value;
  runtime::Call call(
      [&](runtime::Value given, bool) { value = std::move(given); },
      context->threads);
  RemoraContext::Activation activation(*context, call);
  if (std::optional<Failure> failure = definition->function->call(call, inputs))
    return keepFailure(context, std::move(*failure));
  *result = runtime::wrap(std::move(value));
  return RemoraSuccess;
}
