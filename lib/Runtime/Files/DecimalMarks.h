//===- DecimalMarks.h - What points and commas mean in a table --*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_DECIMALMARKS_H
#define REMORA_RUNTIME_FILES_DECIMALMARKS_H

#include "Cells.h"
#include <vector>

namespace remora::runtime {

/// Gathers what a table's cells show, to decide whether `1,234` is about one or
/// over a thousand.
class DecimalMarks {
public:
  struct Remark {
    int64_t line;
    std::string message;
  };
  struct Verdict {
    /// The mark that separates thousands in such cells, or 0.
    char groupMark = 0;
    std::optional<Remark> warning = {}, error = {};
  };

  DecimalMarks(char separator, size_t columns);

  /// The column is known to hold whole numbers.
  void expectIntegers(size_t column) { isIntegral[column] = true; }
  /// For a cell that reads as a float.
  void observe(const PlacedCell &cell);
  /// For a cell that reads only as `number`.
  void observe(const PlacedCell &cell, const GroupedNumber &number);

  /// Whether more numbers with a decimal point would show nothing new.
  bool isPointSettled() const {
    return point.decimal || (point.doubtful && separator == ',');
  }
  Verdict judge() const;

private:
  struct Mark {
    char sign;
    /// Whether it is the decimal mark that goes with the table's separator.
    bool isUsual;
    std::vector<bool> isInColumn;
    /// The first cell in which it can only be a decimal mark, only a thousands
    /// separator, or either.
    std::optional<PlacedCell> decimal = {}, grouping = {}, doubtful = {};
  };

  Mark &getMark(char sign) { return sign == '.' ? point : comma; }
  std::optional<Remark> findContradiction() const;
  Verdict judgeDoubtful(const Mark &mark, const Mark &other) const;

  char separator;
  Mark point, comma;
  /// For each column.
  std::vector<bool> hasWholeNumber, isIntegral;
};

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_DECIMALMARKS_H
