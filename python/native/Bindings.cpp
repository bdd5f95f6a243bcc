//===- Bindings.cpp - The remora._native module ---------------------------===//

#include "Conversions.h"
#include "Interrupts.h"
#include "remora/Driver/Executable.h"
#include "remora/Driver/Session.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Streams.h"
#include "remora/Version.inc"
#include <algorithm>
#include <deque>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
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

/// A call came to an infinite result, and had nobody to take its items.
struct EndlessResult : ProgramError {
  using ProgramError::ProgramError;
};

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
    if (call.isEndless())
      throw EndlessResult("error: the value is infinite; take a finite piece "
                          "of it, or call a function that gives it");
    if (failure->kind != Failure::Kind::Interrupted)
      raiseFailure(*failure);
    // If the user's handler raises nothing, the call starts again.
    if (PyErr_CheckSignals() != 0)
      throw nb::python_error();
  }
}

/// Called from compiled code, through which nothing may unwind.
runtime::Expected<std::optional<runtime::Value>>
pullChunk(const nb::object &pull, size_t position, nb::object &owner) {
  try {
    nb::object chunk = pull();
    if (chunk.is_none())
      return std::optional<runtime::Value>();
    return std::optional(toArgument(chunk, position, owner).value);
  } catch (const std::exception &error) {
    std::string_view message = error.what();
    return runtime::Error{"", std::string(message.substr(
                                  message.starts_with("error: ") ? 7 : 0))};
  }
}

/// The numbers of `Typing` in _arguments.py.
enum Typing { Fixed, Literal, LargeInteger };

void setTyping(Argument &argument, int typing) {
  argument.adapts |= typing != Fixed;
  argument.exceedsInt = typing == LargeInteger;
}

/// The base of `remora.Function`.
struct BoundFunction {
  BoundFunction(const Module &module, size_t position)
      : function(module.getDefinitions().at(position).function) {}

  /// An array adapts if `typings` says so, and a Python number always does.
  nb::object call(const nb::tuple &objects, const std::vector<int> &typings,
                  const std::vector<std::string> &forms) const {
    std::vector<nb::object> owners(objects.size());
    std::vector<Argument> arguments;
    arguments.reserve(objects.size());
    for (nb::handle object : objects) {
      size_t i = arguments.size();
      bool isFixed = i >= typings.size() || typings[i] == Fixed;
      arguments.push_back(toArgument(object, i + 1, owners[i],
                                     isFixed && function->takesStrides()));
      if (i < typings.size())
        setTyping(arguments.back(), typings[i]);
    }
    return toPython(collectValues([&](runtime::Call &call) {
                      return function->call(call, arguments, forms);
                    }).at(0));
  }

  /// Runs on streams. Where `pulls` has a function that gives the next chunk,
  /// or None at the end, the argument is like an item. `push` takes a chunk of
  /// an infinite result, and says whether to go on. Neither may raise.
  nb::object stream(const nb::tuple &objects, const std::vector<int> &typings,
                    const nb::tuple &pulls, const nb::callable &push) const {
    std::vector<nb::object> owners(objects.size());
    std::vector<Argument> arguments;
    std::deque<runtime::InputStream> streams;
    for (size_t i = 0; i < objects.size(); ++i) {
      Argument &argument =
          arguments.emplace_back(toArgument(objects[i], i + 1, owners[i]));
      argument.isStream = !pulls[i].is_none();
      setTyping(argument, typings.at(i));
      if (!argument.isStream)
        continue;
      if (runtime::countAtoms(argument.value.shape) == 0)
        throw ProgramError("error: the items of a stream cannot be empty");
      streams.emplace_back(argument.value.atom, argument.value.shape, [&, i] {
        nb::gil_scoped_acquire acquire;
        return pullChunk(nb::object(pulls[i]), i + 1, owners[i]);
      });
    }
    std::optional<runtime::Value> result;
    runtime::Call call(
        [&](runtime::Value value, bool) { result = std::move(value); });
    for (runtime::InputStream &input : streams)
      call.streams.push_back(&input);
    std::exception_ptr refusal;
    call.onItems = [&](const runtime::Value &items) {
      nb::gil_scoped_acquire acquire;
      try {
        return nb::cast<bool>(push(toPython(items)));
      } catch (...) {
        refusal = std::current_exception();
        return false;
      }
    };
    std::optional<Failure> failure =
        withoutGIL([&] { return function->call(call, arguments); });
    if (refusal)
      std::rethrow_exception(refusal);
    if (failure)
      raiseFailure(*failure);
    return result ? toPython(*result) : nb::none();
  }

  nb::tuple describe(const nb::tuple &arrays,
                     const std::vector<int> &typings) const {
    std::vector<Argument> arguments;
    for (size_t i = 0; i < arrays.size(); ++i)
      setTyping(arguments.emplace_back(Argument{toArrayType(arrays[i], i + 1)}),
                typings.at(i));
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
                        const nb::args &objects, const nb::kwargs &keywords) {
  if (!keywords.empty())
    return self.h.attr("_call_with_keywords")(objects, keywords);
  for (nb::handle object : objects)
    if (!isPlainArgument(object))
      return self.h.attr("_convert_and_call")(objects);
  try {
    return self.p->call(objects, {}, {});
  } catch (const EndlessResult &) {
    return self.h.attr("_convert_and_stream")(objects);
  }
}

template <typename T>
T valueOrRaise(Result<T> result) {
  if (!result)
    raiseFailure(result.getError());
  return std::move(*result);
}

/// The path, the real path and the text of a file. A path need not be UTF-8.
using Import = std::tuple<nb::bytes, nb::bytes, nb::bytes>;

void loadModule(Module *self, const std::string &name, const std::string &text,
                const std::string &targetName, bool strictFloats,
                const std::optional<std::vector<Import>> &imports) {
  auto toString = [](const nb::bytes &bytes) {
    return std::string(bytes.c_str(), bytes.size());
  };
  ImportedFiles files;
  if (imports)
    for (const auto &[path, realPath, contents] : *imports)
      files[toString(path)] = {toString(realPath), toString(contents)};
  runtime::Expected<Target> target = findTarget(targetName);
  if (!target)
    raiseFailure({Failure::Kind::Program, formatMessage(target.getError())});
  CompileOptions options{.target = *target, .usesCache = true};
  options.strictFloats = strictFloats;
  new (self) Module(valueOrRaise(withoutGIL(
      [&] { return Module::load({name, text}, options, std::move(files)); })));
}

std::vector<Import> listImports(const Module &module) {
  auto toBytes = [](const std::string &text) {
    return nb::bytes(text.data(), text.size());
  };
  std::vector<Import> imports;
  for (const auto &[path, file] : module.getImports())
    imports.emplace_back(toBytes(path), toBytes(file.realPath),
                         toBytes(file.text));
  return imports;
}

nb::list listDefinitions(const Module &module) {
  nb::list definitions;
  for (const Module::Definition &definition : module.getDefinitions())
    definitions.append(nb::make_tuple(definition.name, definition.type,
                                      definition.isFunction,
                                      definition.parameters));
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
  nb::exception<EndlessResult> endless(module, "EndlessResult", error);
  module.attr("version") = REMORA_VERSION;
  module.def("count_compilations", Executable::getCompilationCount);
  module.def("read_source", [](const std::string &path) {
    return valueOrRaise(readSource(path)).text;
  });

  nb::class_<Module>(module, "Module")
      .def("__init__", loadModule, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
           nb::arg().none())
      .def("imports", listImports)
      .def("definitions", listDefinitions)
      .def("warnings", &Module::getWarnings)
      .def("evaluate", evaluateModule);
  nb::class_<BoundFunction>(module, "Function")
      .def(nb::init<const Module &, size_t>())
      .def("__call__", callFunction)
      .def("_call", &BoundFunction::call)
      .def("_stream", &BoundFunction::stream)
      .def("_describe", &BoundFunction::describe);
  nb::class_<Session>(module, "Session")
      .def(nb::init<>())
      .def("complete", &Session::complete)
      .def("remember", &Session::remember);
}
