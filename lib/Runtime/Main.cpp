//===- Main.cpp - The main function of built executables ------------------===//
//
// Code is compiled for fixed ranks, so to lift `main` over frames of any rank
// an executable flattens each frame to one axis, and restores the result's.
//
//===----------------------------------------------------------------------===//

#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Console.h"
#include "remora/Runtime/Files.h"
#include "remora/Runtime/Product.h"
#include "remora/Runtime/Text.h"
#include <algorithm>
#include <chrono>

using namespace remora::runtime;

namespace {

using Extents = std::vector<int64_t>;

/// An entry with its inputs.
struct Invocation {
  RemoraRtEntry entry;
  std::vector<Value> inputs;
  /// The principal frame.
  Extents frame;
};

std::string nameArgument(size_t position) {
  return "argument " + std::to_string(position + 1);
}

std::string describeParameter(const Parameter &parameter) {
  std::string text(getName(parameter.atom));
  for (int64_t extent : parameter.shape)
    text += extent < 0 ? " _" : " " + std::to_string(extent);
  return parameter.shape.empty() ? text : "[" + text + "]";
}

Expected<Value> fitArgument(const Data &argument, const Parameter &parameter,
                            size_t position) {
  const Value &value = argument.value;
  auto fitsExtent = [](int64_t wanted, int64_t given) {
    return wanted < 0 || wanted == given;
  };
  size_t rank = parameter.shape.size();
  bool fits = value.kind == Value::Kind::Base && value.shape.size() >= rank &&
              (argument.adapts || value.atom == parameter.atom) &&
              std::ranges::equal(parameter.shape,
                                 std::span(value.shape).last(rank), fitsExtent);
  if (!fits)
    return Error{"", nameArgument(position) + " is " +
                         (value.kind == Value::Kind::Base
                              ? describeParameter({value.atom, value.shape})
                              : "not an array of base atoms") +
                         ", but its cells must be " +
                         describeParameter(parameter)};
  if (parameter.isSize && !value.shape.empty())
    return Error{"",
                 nameArgument(position) + " is a size, so it must be one Int"};
  Expected<Value> adapted = adaptArray(value, parameter.atom);
  if (!adapted)
    adapted.getError().message.insert(0, nameArgument(position) + ": ");
  return adapted;
}

/// For each cell of the principal frame, the position of an argument's cell.
Expected<Value> listPositions(int64_t cells, int64_t principalCells) {
  Expected<Value> positions = allocateArray(Atom::Int, {principalCells});
  if (positions && principalCells)
    for (int64_t i = 0, run = principalCells / cells; i < cells; ++i)
      std::fill_n(getMutableAtoms<int64_t>(*positions) + i * run, run, i);
  return positions;
}

Expected<Invocation> planInvocation(const RemoraRtFunction &function,
                                    std::span<const Data> arguments) {
  std::vector<Parameter> parameters = decodeSignature(function.signature);
  if (parameters.size() != arguments.size())
    return Error{"", "the program takes " + std::to_string(parameters.size()) +
                         " arguments, but was given " +
                         std::to_string(arguments.size())};
  Invocation plan{function.onCells, {}, {}};
  std::vector<Extents> frames;
  for (size_t i = 0; i < arguments.size(); ++i) {
    Expected<Value> input = fitArgument(arguments[i], parameters[i], i);
    if (!input)
      return input.getError();
    Extents &frame = frames.emplace_back(
        input->shape.begin(), input->shape.end() - parameters[i].shape.size());
    auto [rest, principalRest] = std::ranges::mismatch(frame, plan.frame);
    if (rest != frame.end() && principalRest != plan.frame.end())
      return Error{"", nameArgument(i) + " has the frame " +
                           formatShape(frame) + " and an earlier one has " +
                           formatShape(plan.frame) +
                           ", but one must be a prefix of the other"};
    if (rest != frame.end())
      plan.frame = frame;
    plan.inputs.push_back(std::move(*input));
  }
  if (plan.frame.empty())
    return plan;

  bool areEqual = std::ranges::count(frames, plan.frame) ==
                  std::ranges::count(parameters, false, &Parameter::isSize);
  plan.entry = areEqual ? function.onEqualFrames : function.onPositions;
  for (size_t i = 0; i < frames.size(); ++i) {
    Extents &shape = plan.inputs[i].shape;
    shape.erase(shape.begin(), shape.begin() + frames[i].size());
    if (!parameters[i].isSize)
      shape.insert(shape.begin(), countAtoms(frames[i]));
    if (areEqual)
      continue;
    Expected<Value> positions =
        listPositions(countAtoms(frames[i]), countAtoms(plan.frame));
    if (!positions)
      return positions.getError();
    plan.inputs.push_back(std::move(*positions));
  }
  return plan;
}

/// Prefers the typing that converts the fewest arguments.
Expected<Invocation> chooseInvocation(std::span<const RemoraRtFunction> typings,
                                      std::span<const Data> arguments) {
  std::multimap<size_t, RemoraRtFunction> ranked;
  for (const RemoraRtFunction &typing : typings) {
    std::vector<Parameter> parameters = decodeSignature(typing.signature);
    size_t count = 0;
    for (size_t i = 0; i < std::min(parameters.size(), arguments.size()); ++i)
      count += parameters[i].atom != arguments[i].value.atom;
    ranked.emplace(count, typing);
  }
  MaybeError firstError;
  for (const auto &[conversions, typing] : ranked) {
    Expected<Invocation> plan = planInvocation(typing, arguments);
    if (plan)
      return plan;
    firstError = firstError.value_or(plan.getError());
  }
  return *firstError;
}

/// The atom of a parameter, if it is the same in every typing.
std::optional<Atom> findSoleAtom(std::span<const RemoraRtFunction> typings,
                                 size_t position) {
  std::optional<Atom> atom;
  for (const RemoraRtFunction &typing : typings) {
    std::vector<Parameter> parameters = decodeSignature(typing.signature);
    if (position >= parameters.size() ||
        (atom && atom != parameters[position].atom))
      return std::nullopt;
    atom = parameters[position].atom;
  }
  return atom;
}

void restoreFrame(Value &result, const Extents &frame) {
  result.shape.erase(result.shape.begin());
  result.shape.insert(result.shape.begin(), frame.begin(), frame.end());
  if (result.kind == Value::Kind::Record)
    for (Value &field : result.children)
      restoreFrame(field, frame);
}

int runInvocation(const Invocation &plan, const CommandLine &line,
                  const SourceTexts &sources) {
  ValueSink sink(line.get(outputOption));
  auto onValue = [&](Value value, bool isResult) {
    if (isResult && !plan.frame.empty())
      restoreFrame(value, plan.frame);
    sink.take(std::move(value), isResult);
  };
  Call call(onValue, line.getThreads());
  call.onItems = [&](const Value &items) { return sink.takeItems(items); };
  auto start = std::chrono::steady_clock::now();
  Call::Outcome outcome = call.run(plan.entry, plan.inputs);
  std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
  if (outcome != Call::Outcome::Finished)
    return reportError(call.getError(), sources,
                       outcome == Call::Outcome::Leaked ? ExitCompilerBug
                                                        : ExitProgramError);
  if (line.has(timeOption))
    reportTime("run", time.count());
  MaybeError error = sink.finish();
  return error ? reportError(*error) : ExitSuccess;
}

} // namespace

int remoraRtMain(int argc, char **argv, const RemoraRtFunction *typings,
                 int64_t typingCount, const char *const *sources) {
  ignoreWriteSignals();
  constexpr Option options[] = {outputOption, threadsOption, timeOption,
                                helpOption};
  Expected<CommandLine> line =
      CommandLine::parse({argv + 1, argv + argc}, options);
  if (!line)
    return reportError(line.getError(), {}, ExitWrongCommandLine);
  if (line->has(helpOption)) {
    std::string cells, files;
    int position = 0;
    for (const Parameter &parameter : decodeSignature(typings->signature)) {
      cells += " " + describeParameter(parameter);
      files += " input" + std::to_string(++position) + ".npy";
    }
    std::printf("usage: %s [OPTION ...]%s\n\nAn argument is a value, a data "
                "file, or - for standard input.\n\n%s\nFor example:\n  %s%s -o "
                "result.npy\n",
                argv[0], cells.c_str(), describeOptions(options).c_str(),
                argv[0], files.c_str());
    return ExitSuccess;
  }
  if (int status = checkOutputOption(*line))
    return status;

  std::vector<Data> arguments;
  for (const std::string &operand : line->operands) {
    Expected<Data> data =
        readArgument(operand, arguments.size() + 1,
                     {.atoms = {findSoleAtom({typings, size_t(typingCount)},
                                             arguments.size())}});
    if (!data)
      return reportError(data.getError());
    arguments.push_back(std::move(*data));
  }
  Expected<Invocation> plan =
      chooseInvocation({typings, size_t(typingCount)}, arguments);
  if (!plan)
    return reportError(plan.getError());
  SourceTexts texts;
  for (; *sources; sources += 2)
    texts.emplace(sources[0], sources[1]);
  return runInvocation(*plan, *line, texts);
}
