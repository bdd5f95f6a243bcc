//===- Print.cpp - Values to text -----------------------------------------===//

#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Encoding.h"
#include "remora/Runtime/Text.h"
#include <algorithm>
#include <charconv>
#include <cmath>

using namespace remora::runtime;

namespace {

/// On a terminal, an array with more atoms shows only the ends of each axis.
constexpr int64_t abridgeAbove = 1000;
constexpr int64_t edgeItems = 3;

/// The shortest digits that read back the same, always marked as a float.
template <typename T>
void appendFloat(std::string &text, T value) {
  if (!std::isfinite(value)) {
    text += std::isnan(value) ? "nan" : value < 0 ? "-inf" : "inf";
    return;
  }
  if (std::signbit(value))
    text += '-';
  char buffer[32];
  char *end = std::to_chars(buffer, std::end(buffer), std::abs(value),
                            std::chars_format::scientific)
                  .ptr;
  char *mark = std::find(buffer, end, 'e');
  int exponent = 0;
  std::from_chars(mark + 1 + (mark[1] == '+'), end, exponent);
  if (exponent < -4 || exponent >= 16) {
    text.append(buffer, mark + 1) += std::to_string(exponent);
    return;
  }
  std::string digits(buffer, std::remove(buffer, mark, '.'));
  if (exponent < 0)
    digits.insert(0, -exponent, '0');
  size_t whole = std::max(exponent, 0) + 1;
  digits.resize(std::max(digits.size(), whole + 1), '0');
  text.append(digits, 0, whole).append(".").append(digits, whole);
}

bool isPrintable(char32_t c) {
  return (c >= ' ' && c < 0x7F) || (c >= 0xA0 && c < 0xD800) ||
         (c > 0xDFFF && c <= 0x10FFFF);
}

std::string formatHex(char32_t c) {
  char buffer[16];
  return {buffer, size_t(std::snprintf(buffer, sizeof(buffer), "%04X", c))};
}

void appendCharacter(std::string &text, char32_t c) {
  text += "#\\";
  if (c == ' ' || c == '\n' || c == '\t')
    text += c == ' ' ? "space" : c == '\n' ? "newline" : "tab";
  else if (isPrintable(c))
    appendUTF8(text, c);
  else
    text += "u" + formatHex(c);
}

void appendString(std::string &text, std::u32string_view characters) {
  text += '"';
  for (char32_t c : characters) {
    size_t escape = std::u32string_view(U"\"\\\n\t\r").find(c);
    if (escape != std::u32string_view::npos)
      text.append("\\") += "\"\\ntr"[escape];
    else if (isPrintable(c))
      appendUTF8(text, c);
    else
      text += "\\u{" + formatHex(c) + "}";
  }
  text += '"';
}

std::string joinExtents(std::span<const int64_t> shape) {
  std::string text;
  for (int64_t extent : shape)
    text += (text.empty() ? "" : " ") + std::to_string(extent);
  return text;
}

std::string formatAtomType(const Value &value) {
  if (value.kind == Value::Kind::Base)
    return std::string(getName(value.atom));
  if (value.kind != Value::Kind::Record)
    return value.typeText;
  std::string text = "{";
  for (size_t i = 0; i < value.children.size(); ++i) {
    const Value &field = value.children[i];
    std::string type = formatAtomType(field);
    auto cell = std::span(field.shape).subspan(value.shape.size());
    text += (i ? " (" : "(") + value.fieldNames[i] + " " +
            (cell.empty() ? type : "[" + type + " " + joinExtents(cell) + "]") +
            ")";
  }
  return text + "}";
}

class ValuePrinter {
public:
  /// With no `out`, the whole text stays in `text`.
  ValuePrinter(PrintStyle style, std::FILE *out) : style(style), out(out) {}

  void print(const Value &value) {
    bool isAligned = style == PrintStyle::Terminal && value.shape.size() > 1;
    if (isAligned && value.kind == Value::Kind::Base) {
      // A first pass finds the widest atom that will be shown.
      ValuePrinter trial(style, nullptr);
      trial.printArray(value, 0, 0, /*breaksLines=*/true);
      atomWidth = trial.widestAtom;
    }
    printArray(value, 0, 0, isAligned);
  }

  void flush() {
    std::fwrite(text.data(), 1, text.size(), out);
    text.clear();
  }

  std::string text;

private:
  /// Prints the `cell`th cell of `value` whose axes start at `axis`.
  void printArray(const Value &value, size_t axis, int64_t cell,
                  bool breaksLines = false) {
    auto shape = std::span(value.shape).subspan(axis);
    int64_t count = countAtoms(shape);
    if (count == 0)
      text +=
          "(array (" + joinExtents(shape) + ") " + formatAtomType(value) + ")";
    else
      printItems(value, axis, cell, breaksLines,
                 style == PrintStyle::Terminal && count > abridgeAbove);
  }

  void printItems(const Value &value, size_t axis, int64_t cell,
                  bool breaksLines, bool isAbridged) {
    size_t rank = value.shape.size() - axis;
    if (rank == 0)
      return printAtom(value, cell);
    int64_t extent = value.shape[axis];
    if (rank == 1 && value.kind == Value::Kind::Base &&
        value.atom == Atom::Char)
      return appendString(
          text, {getAtoms<char32_t>(value) + cell * extent, size_t(extent)});

    std::string separator = " ";
    if (breaksLines && rank > 1)
      separator = (rank > 2 ? "\n\n" : "\n") + std::string(axis + 1, ' ');
    text += '[';
    for (int64_t i = 0; i < extent && !(out && std::ferror(out)); ++i) {
      if (i)
        text += separator;
      if (isAbridged && i == edgeItems && extent > 2 * edgeItems) {
        text += "..." + separator;
        i = extent - edgeItems;
      }
      printItems(value, axis + 1, cell * extent + i, breaksLines, isAbridged);
    }
    text += ']';
  }

  void printAtom(const Value &value, int64_t position) {
    switch (value.kind) {
    case Value::Kind::Base: {
      size_t start = text.size();
      appendAtom(text, value, position);
      size_t width = text.size() - start;
      widestAtom = std::max(widestAtom, width);
      if (width < atomWidth)
        text.insert(start, atomWidth - width, ' ');
      break;
    }
    case Value::Kind::Box:
      text += "(box ";
      printArray(value.children[position], 0, 0);
      text += ')';
      break;
    case Value::Kind::Record:
      text += '{';
      for (size_t i = 0; i < value.children.size(); ++i) {
        text += (i ? " (" : "(") + value.fieldNames[i] + " ";
        printArray(value.children[i], value.shape.size(), position);
        text += ')';
      }
      text += '}';
      break;
    case Value::Kind::Function:
      text += "#<function>";
      break;
    }
    if (out && text.size() > BUFSIZ)
      flush();
  }

  PrintStyle style;
  std::FILE *out;
  size_t atomWidth = 0, widestAtom = 0;
};

} // namespace

void remora::runtime::appendAtom(std::string &text, const Value &array,
                                 int64_t position) {
  visitAtom(array.atom, [&]<typename T>(T) {
    T atom = getAtoms<T>(array)[position];
    if constexpr (std::is_same_v<T, bool>)
      text += atom ? "#t" : "#f";
    else if constexpr (std::is_same_v<T, char32_t>)
      appendCharacter(text, atom);
    else if constexpr (std::is_floating_point_v<T>)
      appendFloat(text, atom);
    else
      text += std::to_string(atom);
  });
}

std::string remora::runtime::formatShape(std::span<const int64_t> shape) {
  return "[" + joinExtents(shape) + "]";
}

std::string remora::runtime::formatValue(const Value &value, PrintStyle style) {
  ValuePrinter printer(style, nullptr);
  printer.print(value);
  return std::move(printer.text);
}

void remora::runtime::printValue(const Value &value, std::FILE *out,
                                 PrintStyle style) {
  ValuePrinter printer(style, out);
  printer.print(value);
  printer.text += '\n';
  printer.flush();
}
