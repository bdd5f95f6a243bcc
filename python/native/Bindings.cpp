//===- Bindings.cpp - The remora._native module ---------------------------===//

#include "Conversions.h"
#include "Interrupts.h"
#include "remora/Driver/Executable.h"
#include "remora/Driver/Session.h"
#include "remora/Version.inc"
#include <algorithm>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

using namespace remora;
using namespace remora::python;

namespace {

[[noreturn]] void raiseFailure(const Failure &failure) {
  std::string text = failure.text;
  if (failure.kind == Failure::Kind::CompilerBug)
    text += "This is a bug in Remora, not in your program.";
  text.erase(text.find_last_not_of('\n') + 1);
  // A message may quote a file that is not UTF-8.
  throw ProgramError(nb::cast<std::string>(
      nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace")));
}

template <typename Action>
auto withoutGIL(Action action) {
  nb::gil_scoped_release release;
  return action();
}

/// Runs `action` on a call, and gives the values that it hands over.
template <typename Action>
std::vector<runtime::Value> collectValues(Action action) {
  while (true) {
    std::vector<runtime::Value> values;
    runtime::Call call([&](runtime::Value value, bool) {
      values.push_back(std::move(value));
    });
    std::optional<Failure> failure;
    {
      InterruptScope scope(call);
      failure = withoutGIL([&] { return action(call); });
    }
    if (!failure)
      return values;
    if (failure->kind != Failure::Kind::Interrupted)
      raiseFailure(*failure);
    // If the user's handler raises nothing, the call starts again.
    if (PyErr_CheckSignals() != 0)
      throw nb::python_error();
  }
}

/// The base of `remora.Function`.
struct BoundFunction {
  BoundFunction(const Module &module, size_t position)
      : function(module.getDefinitions().at(position).function) {}

  /// An array adapts if `adapts` says so, and a Python number always does.
  nb::object call(const nb::tuple &objects, const std::vector<bool> &adapts,
                  const std::vector<std::string> &forms) const {
    std::vector<nb::object> owners(objects.size());
    std::vector<Argument> arguments;
    arguments.reserve(objects.size());
    for (nb::handle object : objects) {
      size_t i = arguments.size();
      arguments.push_back(toArgument(object, i + 1, owners[i]));
      arguments.back().adapts |= i < adapts.size() && adapts[i];
    }
    return toPython(collectValues([&](runtime::Call &call) {
                      return function->call(call, arguments, forms);
                    }).at(0));
  }

  nb::tuple describe(const nb::tuple &arrays,
                     const std::vector<bool> &adapts) const {
    std::vector<Argument> arguments;
    for (size_t i = 0; i < arrays.size(); ++i)
      arguments.push_back({toArrayType(arrays[i], i + 1), adapts.at(i)});
    Result<Lifting> lifting =
        withoutGIL([&] { return function->describe(arguments); });
    if (!lifting)
      raiseFailure(lifting.getError());
    return nb::make_tuple(lifting->cellRanks, toDtype(lifting->resultAtom),
                          lifting->resultShape);
  }

  std::shared_ptr<Function> function;
};

nb::object callFunction(nb::pointer_and_handle<BoundFunction> self,
                        const nb::args &objects) {
  for (nb::handle object : objects)
    if (!isPlainArgument(object))
      return self.h.attr("_convert_and_call")(objects);
  return self.p->call(objects, {}, {});
}

template <typename T>
T valueOrRaise(Result<T> result) {
  if (!result)
    raiseFailure(result.getError());
  return std::move(*result);
}

void loadModule(Module *self, const std::string &name, const std::string &text,
                const std::string &targetName) {
  runtime::Expected<Target> target = findTarget(targetName);
  if (!target)
    raiseFailure({Failure::Kind::Program, formatMessage(target.getError())});
  new (self) Module(valueOrRaise(withoutGIL([&] {
    return Module::load({name, text}, {.target = *target, .usesCache = true});
  })));
}

nb::list listDefinitions(const Module &module) {
  nb::list definitions;
  for (const Module::Definition &definition : module.getDefinitions())
    definitions.append(nb::make_tuple(definition.name, definition.type,
                                      definition.isFunction));
  return definitions;
}

nb::list evaluateModule(const Module &module) {
  nb::list results;
  for (const runtime::Value &value : collectValues(
           [&](runtime::Call &call) { return module.evaluate(call); }))
    results.append(toPython(value));
  return results;
}

} // namespace

// NOLINTNEXTLINE(readability-identifier-naming): Python fixes the names.
NB_MODULE(_native, module) {
  importNumPy();
  // Programs that are alive at exit are the user's globals, not leaks.
  nb::set_leak_warnings(false);
  setMainThread(nb::cast<unsigned long>(
      nb::module_::import_("threading").attr("main_thread")().attr("ident")));

  nb::object error = nb::exception<ProgramError>(module, "RemoraError");
  error.attr("__module__") = "remora";
  error.attr("__doc__") = "An error in a Remora program or its arguments.";
  module.attr("version") = REMORA_VERSION;
  module.def("count_compilations", Executable::getCompilationCount);
  module.def("read_source", [](const std::string &path) {
    return valueOrRaise(readSource(path)).text;
  });

  nb::class_<Module>(module, "Module")
      .def("__init__", loadModule)
      .def("definitions", listDefinitions)
      .def("warnings", &Module::getWarnings)
      .def("evaluate", evaluateModule);
  nb::class_<BoundFunction>(module, "Function")
      .def(nb::init<const Module &, size_t>())
      .def("__call__", callFunction)
      .def("_call", &BoundFunction::call)
      .def("_describe", &BoundFunction::describe);
  nb::class_<Session>(module, "Session")
      .def(nb::init<>())
      .def("complete", &Session::complete)
      .def("remember", &Session::remember);
}
