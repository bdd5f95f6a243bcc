//===- TestRun.cpp - Running a test, and judging its result ---------------===//

#include "remora/Driver/Executable.h"
#include "remora/Driver/TestBlocks.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Futhark.h"
#include "remora/Runtime/Text.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Regex.h"
#include <cmath>

using namespace remora;
using namespace remora::runtime;

using Widest = std::complex<double>;
using Fault = std::optional<std::string>;

template <typename To>
static To getAtomAs(const runtime::Value &array, int64_t position) {
  return visitAtom(array.atom, [&]<typename T>(T) {
    return castAtom<To>(getAtoms<T>(array)[position]);
  });
}

/// As in ` at [1 0]`; empty for a scalar.
static std::string describePosition(std::vector<int64_t> shape,
                                    int64_t position) {
  for (int64_t &extent : llvm::reverse(shape)) {
    int64_t index = position % extent;
    position /= extent;
    extent = index;
  }
  return shape.empty() ? "" : " at " + formatShape(shape);
}

static Fault compareAtoms(const runtime::Value &actual,
                          const runtime::Value &expected,
                          const std::string &place, double tolerance) {
  auto getFamily = [](Atom atom) { return isNumber(atom) ? Atom::Int : atom; };
  if (getFamily(actual.atom) != getFamily(expected.atom) ||
      (isInexact(expected.atom) && !isInexact(actual.atom)) ||
      (isComplex(expected.atom) && !isComplex(actual.atom)))
    return llvm::formatv("{0} has {1} atoms, but {2} were expected", place,
                         getName(actual.atom), getName(expected.atom));

  // Cancellation leaves an atom near zero with an error like its neighbours'.
  int64_t count = countAtoms(actual.shape), first = 0, wrong = 0;
  double typical = 0;
  for (int64_t i = 0; i < count; ++i)
    if (double size = std::abs(getAtomAs<Widest>(expected, i));
        std::isfinite(size))
      typical += size / double(count);
  typical = std::clamp(typical, 1e-3, 1.0);
  auto agree = [&](int64_t i) {
    if (!isInexact(actual.atom))
      return getAtomAs<__int128>(actual, i) == getAtomAs<__int128>(expected, i);
    auto got = getAtomAs<Widest>(actual, i),
         want = getAtomAs<Widest>(expected, i);
    want = visitAtom(actual.atom, [&]<typename T>(T) {
      return castAtom<Widest>(castAtom<T>(want));
    });
    auto isSame = [](double a, double b) {
      return a == b || (std::isnan(a) && std::isnan(b));
    };
    if (!std::isfinite(want.real()) || !std::isfinite(want.imag()))
      return isSame(got.real(), want.real()) && isSame(got.imag(), want.imag());
    return std::abs(got - want) <=
           tolerance * std::max(std::abs(want), typical);
  };
  for (int64_t i = 0; i < count; ++i)
    if (!agree(i) && !wrong++)
      first = i;
  if (!wrong)
    return std::nullopt;
  std::string text = place + describePosition(actual.shape, first) + " is ";
  appendAtom(text, actual, first);
  appendAtom(text += ", but ", expected, first);
  text += " was expected";
  if (count > 1)
    text += llvm::formatv("; {0} of {1} atoms differ{2}", wrong, count,
                          wrong == 1 ? "s" : "");
  return text;
}

static Fault compare(const runtime::Value &actual,
                     const runtime::Value &expected, const std::string &place,
                     double tolerance) {
  using Kind = runtime::Value::Kind;
  if (actual.shape != expected.shape)
    return place + " has shape " + formatShape(actual.shape) + ", but " +
           formatShape(expected.shape) + " was expected";
  if (countAtoms(actual.shape) == 0)
    return std::nullopt;
  static constexpr const char *kinds[] = {"plain atoms", "boxes", "records",
                                          "functions"};
  if (actual.kind != expected.kind)
    return llvm::formatv("{0} holds {1}, but {2} were expected", place,
                         kinds[int(actual.kind)], kinds[int(expected.kind)]);
  if (actual.kind == Kind::Base)
    return compareAtoms(actual, expected, place, tolerance);
  if (!std::ranges::is_permutation(actual.fieldNames, expected.fieldNames))
    return place + " has the fields " + llvm::join(actual.fieldNames, " ") +
           ", but " + llvm::join(expected.fieldNames, " ") + " were expected";

  for (auto [position, child] : llvm::enumerate(actual.children)) {
    const runtime::Value *wanted = &expected.children[position];
    std::string inner =
        place + describePosition(actual.shape, position) + ", in its box,";
    if (actual.kind == Kind::Record) {
      const std::string &name = actual.fieldNames[position];
      wanted = &expected.children[llvm::find(expected.fieldNames, name) -
                                  expected.fieldNames.begin()];
      inner = "field " + name + " of " + place;
    }
    // A box that hides several indices is written as a box in a box.
    while (actual.kind == Kind::Box && child.kind != Kind::Box &&
           wanted->kind == Kind::Box && wanted->shape.empty())
      wanted = wanted->children.data();
    if (Fault fault = compare(child, *wanted, inner, tolerance))
      return fault;
  }
  return std::nullopt;
}

static Expected<std::vector<Data>> readValues(const TestValues &values,
                                              const std::string &site) {
  if (!values.path.empty()) {
    auto file = llvm::MemoryBuffer::getFile(values.path);
    if (!file)
      return Error{values.path, "cannot read it: " + file.getError().message()};
    return readFutharkData((*file)->getBuffer(), values.path);
  }
  std::vector<Data> all;
  for (const std::string &text : values.texts) {
    Expected<runtime::Value> value = parseValue(text, "", /*keepsU64=*/true);
    if (!value)
      return Error{site, "in the output, " + value.getError().message};
    all.push_back({std::move(*value)});
  }
  return all;
}

/// The reference syntax has one type of integer and one of float, so a file's
/// other types are converted.
static Expected<runtime::Value>
convertForReference(const runtime::Value &array) {
  if (!isInteger(array.atom) || array.atom == Atom::Int)
    return adaptArray(array,
                      array.atom == Atom::Float ? Atom::F32 : array.atom);
  Expected<runtime::Value> wide = allocateArray(Atom::Int, array.shape);
  for (int64_t i = 0, count = countAtoms(array.shape); wide && i < count; ++i)
    getMutableAtoms<int64_t>(*wide)[i] = getAtomAs<int64_t>(array, i);
  return wide;
}

static Expected<BoundEntry> bindInput(const Source &source,
                                      const TestCase &test) {
  BoundEntry entry{{.call = ImportOptions::Call::WithArguments,
                    .callee = test.entry,
                    .arguments = test.input.texts},
                   {}};
  if (test.input.path.empty())
    return entry;
  Expected<std::vector<Data>> file = readValues(test.input, test.site);
  if (!file)
    return file.getError();
  bool isReference = getSyntax(source) == Syntax::Reference;
  for (Data &data : *file) {
    Expected<runtime::Value> value = isReference && !data.adapts
                                         ? convertForReference(data.value)
                                         : std::move(data.value);
    if (!value)
      return Error{test.input.path, value.getError().message};
    entry.options.arguments.push_back(
        addInput(entry, std::move(*value), data.adapts));
  }
  return entry;
}

static Fault judgeFailure(const Failure &failure, const TestCase &test) {
  if (!test.error || failure.kind != Failure::Kind::Program)
    return failure.text;
  // The source lines that a message quotes are not part of it.
  for (llvm::StringRef line : llvm::split(failure.text, '\n'))
    if ((line.contains("error: ") || line.contains("note: ")) &&
        (test.error->empty() || llvm::Regex(*test.error).match(line)))
      return std::nullopt;
  return "expected an error that matches " + *test.error + ", but got\n" +
         failure.text;
}

Fault remora::runTestCase(const Source &source, const TestCase &test,
                          const TestOptions &options) {
  Expected<BoundEntry> entry = bindInput(source, test);
  if (!entry)
    return formatMessage(entry.getError());
  std::vector<runtime::Value> results;
  Call call(
      [&](runtime::Value value, bool) { results.push_back(std::move(value)); },
      options.threads);
  auto code = Executable::compile(source, entry->options, options.compile);
  std::optional<Failure> failure =
      code ? (*code)->adapt(entry->inputs) : code.getError();
  if (failure || (failure = (*code)->run(call, entry->inputs)))
    return judgeFailure(*failure, test);
  if (test.error)
    return "expected an error that matches " + *test.error +
           ", but there was none";
  if (!test.output)
    return std::nullopt;

  Expected<std::vector<Data>> expected = readValues(*test.output, test.site);
  if (!expected)
    return formatMessage(expected.getError());
  if (expected->size() > results.size() ||
      (expected->empty() && !results.empty()))
    return llvm::formatv(
        "the program gives {0} value{1}, but the output lists {2}",
        results.size(), results.size() == 1 ? "" : "s", expected->size());
  for (auto [position, result, wanted] : llvm::enumerate(
           llvm::ArrayRef(results).take_back(expected->size()), *expected))
    if (Fault fault = compare(result, wanted.value,
                              expected->size() == 1
                                  ? "the result"
                                  : "value " + std::to_string(position + 1),
                              options.tolerance))
      return fault;
  return std::nullopt;
}
