//===- Print.cpp - Values to text -----------------------------------------===//

#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Ordinal.h"
#include "remora/Runtime/Text.h"
#include "remora/Support/Encoding.h"
#include <algorithm>
#include <charconv>
#include <cmath>
#include <sys/ioctl.h>
#include <utility>

using namespace remora::runtime;

namespace {

/// On a terminal, an array with more atoms shows only the ends of each axis.
constexpr int64_t abridgeAbove = 1000;
constexpr int64_t edgeItems = 3;
/// Many short axes, or many boxes, could still fill screen after screen.
constexpr int64_t maxShownAtoms = 5000;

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

/// The double with the fewest digits that rounds to `value`.
template <remora::ShortAtom T>
double findShortestDecimal(T value) {
  double decimal = value;
  for (int precision = 0; std::isfinite(decimal); ++precision) {
    char buffer[32];
    char *end = std::to_chars(buffer, std::end(buffer), double(value),
                              std::chars_format::scientific, precision)
                    .ptr;
    std::from_chars(buffer, end, decimal);
    if (T(decimal) == value)
      break;
  }
  return decimal;
}

template <typename T>
void appendComplex(std::string &text, std::complex<T> value) {
  appendFloat(text, value.real());
  if (std::isnan(value.imag()) || !std::signbit(value.imag()))
    text += '+';
  appendFloat(text, value.imag());
  text += 'i';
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
  if (holdsOrdinals(value))
    return "Ordinal";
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

/// The widths of an atom's text up to its decimal point, and from it.
struct Widths {
  size_t whole = 0, fraction = 0;

  static Widths measure(std::string_view atom) {
    size_t whole = atom.starts_with('#')
                       ? atom.size()
                       : std::min(atom.find_first_of(".e"), atom.size());
    return {whole, atom.size() - whole};
  }
};

/// How one array is set out.
struct Grid {
  /// How many items are shown at each end of an axis.
  int64_t edgeItems = INT64_MAX / 2;
  /// For a matrix on a terminal, by position along the last axis.
  std::map<int64_t, Widths> columns = {};

  bool skips(int64_t extent) const { return extent > 2 * edgeItems; }
  /// The position of the item that is shown after the one at `position`.
  int64_t advance(int64_t position, int64_t extent) const {
    return position + 1 == edgeItems && skips(extent) ? extent - edgeItems
                                                      : position + 1;
  }
};

class ValuePrinter {
public:
  /// With no `out`, the whole text stays in `text`.
  ValuePrinter(PrintStyle style, std::FILE *out)
      : out(out), isTerminal(style == PrintStyle::Terminal) {
    winsize size = {};
    if (isTerminal && out && ioctl(fileno(out), TIOCGWINSZ, &size) == 0 &&
        size.ws_col)
      lineWidth = size.ws_col;
  }

  void print(const Value &value) {
    printArray(value, 0, 0);
    const Value *whole = &value;
    while (whole->kind == Value::Kind::Box && whole->shape.empty())
      whole = &whole->children.front();
    if (hasAbridged && !whole->shape.empty())
      text += " ; shape " + formatShape(whole->shape);
  }

  void printLines(const Value &items) {
    for (int64_t position = 0; position < items.shape[0]; ++position) {
      printArray(items, 1, position);
      text += '\n';
    }
  }

  void flush() {
    std::fwrite(text.data(), 1, text.size(), out);
    text.clear();
  }

  std::string text;

private:
  size_t getColumn() const { return text.size() - (text.rfind('\n') + 1); }

  /// Prints the `cell`th cell of `value` whose axes start at `axis`.
  void printArray(const Value &value, size_t axis, int64_t cell) {
    auto shape = std::span(value.shape).subspan(axis);
    int64_t count = countAtoms(shape);
    if (count == 0) {
      text +=
          "(array (" + joinExtents(shape) + ") " + formatAtomType(value) + ")";
      return;
    }
    Grid grid;
    if (isTerminal && count > abridgeAbove)
      grid.edgeItems = edgeItems;
    if (isTerminal && shape.size() > 1 && value.kind == Value::Kind::Base &&
        value.atom != Atom::Char) {
      int64_t budget = atomsLeft;
      measureColumns(value, axis, cell, grid, budget);
    }
    printItems(value, axis, cell, grid);
  }

  static void measureColumns(const Value &value, size_t axis, int64_t cell,
                             Grid &grid, int64_t &budget) {
    int64_t extent = value.shape[axis];
    for (int64_t i = 0; i < extent && budget > 0; i = grid.advance(i, extent)) {
      if (axis + 1 < value.shape.size()) {
        measureColumns(value, axis + 1, cell * extent + i, grid, budget);
        continue;
      }
      std::string atom;
      appendAtom(atom, value, cell * extent + i);
      Widths own = Widths::measure(atom), &column = grid.columns[i];
      column = {std::max(column.whole, own.whole),
                std::max(column.fraction, own.fraction)};
      --budget;
    }
  }

  void printItems(const Value &value, size_t axis, int64_t cell, Grid &grid) {
    size_t rank = value.shape.size() - axis;
    if (rank == 0)
      return printAtom(value, cell);
    int64_t extent = value.shape[axis];
    bool isRow = rank == 1 && value.kind == Value::Kind::Base;
    if (isRow && value.atom == Atom::Char) {
      atomsLeft -= isTerminal;
      return appendString(
          text, {getAtoms<char32_t>(value) + cell * extent, size_t(extent)});
    }

    text += '[';
    std::string newLine =
        isTerminal ? "\n" + std::string(getColumn(), ' ') : " ";
    std::string separator = isRow                    ? " "
                            : isTerminal && rank > 2 ? "\n" + newLine
                                                     : newLine;
    for (int64_t i = 0, previous = -1; i < extent && !(out && std::ferror(out));
         previous = std::exchange(i, grid.advance(i, extent))) {
      if (i != previous + 1 || atomsLeft <= 0) {
        text += (i ? separator : "") + "...";
        hasAbridged = true;
        if (atomsLeft <= 0)
          break;
      }
      size_t start = text.size();
      if (i)
        text += separator;
      printItems(value, axis + 1, cell * extent + i, grid);
      if (isRow && isTerminal)
        placeInRow(start + (i != 0), grid, i, newLine);
    }
    text += ']';
  }

  /// Aligns the atom whose text begins at `start`, and wraps before it if need
  /// be.
  void placeInRow(size_t start, const Grid &grid, int64_t position,
                  const std::string &newLine) {
    if (auto column = grid.columns.find(position);
        column != grid.columns.end()) {
      Widths own = Widths::measure(std::string_view(text).substr(start));
      text.insert(start, std::max(column->second.whole, own.whole) - own.whole,
                  ' ');
      text.append(
          std::max(column->second.fraction, own.fraction) - own.fraction, ' ');
    }
    constexpr size_t closingBrackets = 3;
    if (position && getColumn() + closingBrackets > lineWidth)
      text.replace(start - 1, 1, newLine);
  }

  void printAtom(const Value &value, int64_t position) {
    atomsLeft -= isTerminal;
    switch (value.kind) {
    case Value::Kind::Base:
      appendAtom(text, value, position);
      break;
    case Value::Kind::Box:
      text += "(box ";
      printArray(value.children[position], 0, 0);
      text += ')';
      break;
    case Value::Kind::Record:
      if (holdsOrdinals(value)) {
        text += formatOrdinal(getOrdinal(value, position));
        break;
      }
      text += '{';
      for (size_t i = 0; i < value.children.size(); ++i) {
        text += (i ? " (" : "(") + value.fieldNames[i] + " ";
        printArray(value.children[i], value.shape.size(), position);
        text += ')';
      }
      text += '}';
      break;
    case Value::Kind::Function:
      text += value.typeText == "Opaque" ? "#<opaque>" : "#<function>";
      break;
    }
    if (out && !isTerminal && text.size() > BUFSIZ)
      flush();
  }

  std::FILE *out;
  bool isTerminal, hasAbridged = false;
  size_t lineWidth = 80;
  int64_t atomsLeft = maxShownAtoms;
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
    else if constexpr (ShortAtom<T>)
      appendFloat(text, findShortestDecimal(atom));
    else if constexpr (ComplexAtom<T>)
      appendComplex(text, atom);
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

void remora::runtime::printItemLines(const Value &items, std::FILE *out) {
  ValuePrinter printer(PrintStyle::Exact, out);
  printer.printLines(items);
  printer.flush();
}

void remora::runtime::printValue(const Value &value, std::FILE *out,
                                 PrintStyle style) {
  ValuePrinter printer(style, out);
  printer.print(value);
  printer.text += '\n';
  printer.flush();
}
