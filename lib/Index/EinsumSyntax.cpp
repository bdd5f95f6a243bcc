//===- EinsumSyntax.cpp - Specs as text -----------------------------------===//

#include "remora/Diagnostics/Limits.h"
#include "remora/Index/EinsumSpec.h"
#include "llvm/ADT/SmallVectorExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/ConvertUTF.h"

using namespace remora;
using llvm::ArrayRef;
using llvm::SmallVector;
using llvm::StringRef;
using llvm::Twine;

using Axis = EinsumSpec::Axis;
using Slot = EinsumSpec::Slot;

static bool isLetter(char c) { return llvm::isAlpha(c) || !llvm::isASCII(c); }
static bool isNamePart(char c) {
  return isLetter(c) || llvm::isDigit(c) || c == '_';
}

namespace {
/// After an error, which it keeps, the parser sees only the end of the text.
class SpecParser {
public:
  llvm::Expected<EinsumSpec> run(StringRef text);

private:
  void fail(const Twine &message, ErrorKind kind = ErrorKind::Fault) {
    if (error.empty()) {
      error = message.str();
      errorKind = kind;
    }
    rest = {};
  }
  void failAtLimit(const Twine &message) { fail(message, ErrorKind::Limit); }
  void expected(const Twine &what) {
    fail("expected " + what +
         (rest.empty() ? " at the end of \"" + row.trim() : " at \"" + rest) +
         "\"");
  }
  bool accept(StringRef token) {
    rest = rest.ltrim();
    return rest.consume_front(token);
  }
  unsigned findLabel(StringRef name, bool isRow);
  unsigned parseLabel();
  std::optional<int64_t> parseNumber();
  int64_t parseFactor();
  Axis parseAxis(bool isResult);
  void parseRow(StringRef text, StringRef kind, bool isResult, Slot &slot);
  Slot parseSlot(StringRef text, bool isResult);
  Slot findImplicitResult() const;

  EinsumSpec spec;
  /// Whether labels are names with commas between them, rather than letters.
  bool hasNames = false;
  StringRef row, rest;
  std::string error;
  ErrorKind errorKind = ErrorKind::Fault;
};
} // namespace

unsigned SpecParser::findLabel(StringRef name, bool isRow) {
  for (auto [number, label] : llvm::enumerate(spec.labels))
    if (!name.empty() && label.name == name && label.isRow == isRow)
      return number;
  spec.labels.push_back({name.str(), isRow});
  return spec.labels.size() - 1;
}

unsigned SpecParser::parseLabel() {
  if (accept("_"))
    return findLabel("", false);
  if (rest.empty() || !isLetter(rest[0]))
    expected("a label");
  StringRef name = hasNames || rest.empty()
                       ? rest.take_while(isNamePart)
                       : rest.take_front(llvm::getNumBytesForUTF8(rest[0]));
  rest = rest.drop_front(name.size());
  return findLabel(name, false);
}

std::optional<int64_t> SpecParser::parseNumber() {
  rest = rest.ltrim();
  StringRef digits =
      (hasNames ? rest : rest.take_front()).take_while(llvm::isDigit);
  if (digits.empty())
    return std::nullopt;
  rest = rest.drop_front(digits.size());
  int32_t number = 1;
  if (digits.getAsInteger(10, number))
    fail("the number " + digits + " is too large");
  return number;
}

/// The `s*` before a label, or 1.
int64_t SpecParser::parseFactor() {
  StringRef start = rest;
  std::optional<int64_t> factor = parseNumber();
  if (!error.empty())
    return 1;
  if (!factor || !accept("*")) {
    rest = start;
    return 1;
  }
  if (factor == 0)
    fail("a stride or a dilation is at least 1");
  return *factor;
}

Axis SpecParser::parseAxis(bool isResult) {
  Axis axis{.stride = parseFactor()};
  if (std::optional<int64_t> index =
          axis.stride == 1 ? parseNumber() : std::nullopt) {
    axis = {.kind = Axis::Fixed, .offset = *index};
    if (!isResult)
      axis.labels = {findLabel("", false)};
    return axis;
  }
  axis.labels = {parseLabel()};
  while (axis.stride == 1 && accept("^")) {
    axis.kind = Axis::Concatenated;
    axis.labels.push_back(parseLabel());
  }
  if (axis.kind == Axis::Concatenated)
    return axis;

  bool isValid = accept("<"), isPadded = !isValid && accept("=");
  if (isValid || isPadded) {
    if (!accept("+"))
      expected("+");
    axis.kind = isValid ? Axis::Valid : Axis::Padded;
    axis.dilation = parseFactor();
    axis.labels.push_back(parseLabel());
    return axis;
  }
  if (accept("+")) {
    std::optional<int64_t> offset = parseNumber();
    if (!offset || accept("*"))
      fail("an offset is a number; a convolution is o<+k if it is valid, and "
           "o=+k if it is padded");
    axis.offset = offset.value_or(0);
  }
  if (axis.stride != 1 || axis.offset != 0)
    axis.kind = Axis::Strided;
  return axis;
}

void SpecParser::parseRow(StringRef text, StringRef kind, bool isResult,
                          Slot &slot) {
  constexpr size_t mostAxes = 64;
  row = text;
  for (rest = text.trim(); error.empty() && !rest.empty();
       rest = rest.ltrim()) {
    if (accept("..")) {
      StringRef name = rest.take_while(isNamePart);
      rest = rest.drop_front(name.size());
      if (!rest.consume_front(name.empty() ? "." : ".."))
        fail("a row variable is written ... or ..name..");
      slot.push_back(
          {Axis::Plain, {findLabel(name.empty() ? kind : name, true)}});
    } else {
      slot.push_back(parseAxis(isResult));
    }
    if (hasNames && !accept(",") && !rest.empty() && !rest.starts_with("..") &&
        !spec.isRow(slot.back()))
      expected("a comma");
    if (slot.size() > mostAxes)
      failAtLimit("an array has at most " + Twine(mostAxes) + " axes");
  }
}

Slot SpecParser::parseSlot(StringRef text, bool isResult) {
  StringRef batch, input, output = text;
  if (output.contains('|'))
    std::tie(batch, output) = output.split('|');
  if (output.contains("->"))
    std::tie(input, output) = output.split("->");
  Slot slot;
  parseRow(batch, "batch", isResult, slot);
  parseRow(output, "output", isResult, slot);
  parseRow(input, "input", isResult, slot);
  return slot;
}

/// As in NumPy: the ellipsis, then the labels that appear once, by their codes.
Slot SpecParser::findImplicitResult() const {
  SmallVector<unsigned> counts(spec.labels.size());
  for (const Slot &slot : spec.operands)
    for (const Axis &axis : slot)
      for (unsigned label : axis.labels)
        ++counts[label];
  Slot rows, letters;
  for (auto [number, label] : llvm::enumerate(spec.labels))
    if (label.isRow || (counts[number] == 1 && !label.name.empty()))
      (label.isRow ? rows : letters)
          .push_back({Axis::Plain, {unsigned(number)}});
  llvm::sort(letters, [&](const Axis &left, const Axis &right) {
    return spec.labels[left.labels[0]].name < spec.labels[right.labels[0]].name;
  });
  llvm::append_range(rows, letters);
  return rows;
}

llvm::Expected<EinsumSpec> SpecParser::run(StringRef text) {
  constexpr size_t mostOperands = 256;
  spec.isNumPy = !text.contains("=>");
  hasNames = !spec.isNumPy && text.find_first_of(",*+^<") != text.npos;
  bool isImplicit = spec.isNumPy && !text.contains("->");
  if (isImplicit && text.find_first_of(";|*+^<>=-") != text.npos)
    fail("a spec names its result after =>, as in \"ij;jk=>ik\"");
  else if (spec.isNumPy && text.find_first_of(";|*+^<") != text.npos)
    fail("with -> and no =>, a spec is in NumPy's notation, which has only "
         "letters, commas and ...; write => before the result");
  auto [operands, result] = text.split(spec.isNumPy ? "->" : "=>");
  if (result.contains(spec.isNumPy ? "->" : "=>"))
    fail("a spec has only one result");
  SmallVector<StringRef> slots;
  operands.split(slots, spec.isNumPy ? ',' : ';');
  if (slots.size() > mostOperands)
    failAtLimit("a spec has at most " + Twine(mostOperands) + " operands");
  for (StringRef slot : slots)
    spec.operands.push_back(parseSlot(slot, false));
  spec.result = isImplicit ? findImplicitResult() : parseSlot(result, true);
  if (error.empty() && spec.getBlocks().empty())
    failAtLimit(
        "there must be at least 1 and at most 256 ways to choose a part "
        "of each concatenation");
  if (errorKind == ErrorKind::Limit)
    return llvm::make_error<LimitError>(error);
  if (!error.empty())
    return llvm::createStringError(Twine(error));
  return std::move(spec);
}

llvm::Expected<EinsumSpec> EinsumSpec::parse(StringRef text) {
  return SpecParser().run(text);
}

static std::string spell(const Axis &axis, ArrayRef<EinsumSpec::Label> labels) {
  auto names = llvm::map_to_vector(axis.labels, [&](unsigned number) {
    const auto &[name, isRow] = labels[number];
    return isRow ? ".." + name + ".." : name.empty() ? "_" : name;
  });
  auto scale = [](int64_t factor, const std::string &name) {
    return factor == 1 ? name : std::to_string(factor) + "*" + name;
  };
  switch (axis.kind) {
  case Axis::Fixed:
    return std::to_string(axis.offset);
  case Axis::Strided:
    return scale(axis.stride, names[0]) +
           (axis.offset ? "+" + std::to_string(axis.offset) : "");
  case Axis::Valid:
  case Axis::Padded:
    return scale(axis.stride, names[0]) +
           (axis.kind == Axis::Valid ? "<+" : "=+") +
           scale(axis.dilation, names[1]);
  default:
    return llvm::join(names, "^");
  }
}

static std::string spell(ArrayRef<Axis> axes,
                         ArrayRef<EinsumSpec::Label> labels) {
  return llvm::join(
      llvm::map_to_vector(
          axes, [&](const Axis &axis) { return spell(axis, labels); }),
      ",");
}

std::string EinsumSpec::describe(ArrayRef<Axis> axes) const {
  std::string text = spell(axes, labels);
  for (StringRef kind : {"..batch..", "..input..", "..output.."})
    for (size_t at = 0; (at = text.find(kind, at)) != text.npos;)
      text.replace(at, kind.size(), "...");
  return text;
}

std::string EinsumSpec::str() const {
  std::vector<Label> named = labels;
  llvm::StringSet<> taken;
  for (const Label &label : labels)
    taken.insert(label.name);
  unsigned count = 0;
  for (Label &label : named)
    for (; label.name.empty(); ++count)
      if (std::string name = "a" + std::to_string(count);
          taken.insert(name).second)
        label.name = name;
  std::string text = llvm::join(llvm::map_to_vector(operands,
                                                    [&](const Slot &slot) {
                                                      return spell(slot, named);
                                                    }),
                                "; ") +
                     " => " + spell(result, named);
  if (text.find_first_of(",*+^<") != text.npos)
    return text;
  // Only a comma makes a name one label, or a number one index.
  size_t last = text.find_last_not_of(" ;=>");
  return last == text.npos ? text : text.insert(last + 1, ",");
}
