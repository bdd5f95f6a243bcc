//===- Text.h - Values as text ----------------------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_TEXT_H
#define REMORA_RUNTIME_TEXT_H

#include "remora/Runtime/Value.h"
#include "remora/Support/Error.h"
#include <cstdio>
#include <span>

namespace remora::runtime {

enum class PrintStyle {
  /// One line, which `parseValue` reads back.
  Exact,
  /// Matrices are aligned, long rows wrapped, and large arrays abridged.
  Terminal
};

/// Writes `value` and a newline.
void printValue(const Value &value, std::FILE *out,
                PrintStyle style = PrintStyle::Exact);
/// Writes each item of an array on a line of its own.
void printItemLines(const Value &items, std::FILE *out);
std::string formatValue(const Value &value,
                        PrintStyle style = PrintStyle::Exact);
/// Appends the atom at row-major `position` in an array of base atoms.
void appendAtom(std::string &text, const Value &array, int64_t position);
/// As in `[2 3]`.
std::string formatShape(std::span<const int64_t> shape);

/// The message for an argument with more than `maxArgumentRank` axes.
std::string describeRankLimit();

/// Whether `text` starts as a printed value does, rather than as a file's name.
bool looksLikeValue(std::string_view text);
/// Reads one printed value. Numbers become Int, Float or Complex; with
/// `keepsU64`, an integer that only U64 can hold is not rounded to a Float.
/// Errors are located in a file called `name`.
Expected<Value> parseValue(std::string_view text, const std::string &name,
                           bool keepsU64 = false);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_TEXT_H
