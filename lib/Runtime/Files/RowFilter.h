//===- RowFilter.h - Telling data from what lies among it -------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_ROWFILTER_H
#define REMORA_RUNTIME_FILES_ROWFILTER_H

#include "TableLayout.h"

namespace remora::runtime {

/// Passes over the comments, empty rows, units and footer in a table's body,
/// and remembers those that might have been data.
class RowFilter {
public:
  struct Column {
    /// From 0, at the file's left edge.
    size_t position;
    bool holdsTruths;
  };

  /// `columns` are those that will be read; the others may hold anything.
  RowFilter(const TableLayout &layout, std::vector<Column> columns);

  /// Reads the next row of data, after `rowsSoFar`. Returns false at the end.
  bool read(Row &row, int64_t rowsSoFar);
  /// For reading rows that are plainly data.
  RowReader &getReader() { return reader; }
  /// One for each kind of doubt, once all `rows` have been read.
  std::vector<Error> listWarnings(const std::string &fileName,
                                  int64_t rows) const;

private:
  struct Lines {
    void add(int64_t line) { first = count++ ? first : line; }
    int64_t first = 0, count = 0;
  };

  size_t countValues(const Row &row) const;
  bool mayBeData(const Row &row) const;
  bool takeCommentAsData(RowReader before, Row &row);
  void skipEmpty(const Row &row, int64_t rowsSoFar);
  bool isUnits(const Row &row) const;
  bool isNote(const Row &row) const;
  bool mayBeJoined(const Row &row) const;
  bool skipFooter(const Row &row);

  const TableLayout &layout;
  std::vector<Column> columns;
  RowReader reader;
  bool isFirstColumnRead, mayHaveUnits;
  /// Whether the data's own first cells look like `Source: x`.
  bool isDataLabelled = false;
  int64_t lastEmptyLine = -1, rowsStartingWithHash = 0;
  /// How many rows came before the first of `blanks`.
  int64_t rowsBeforeBlank = 0;
  Lines units, blanks, bareSeparators, skippedComments, keptComments, joined,
      summaries, footer;
};

/// Whether a record's first cell shows that it sums up the others.
bool isTotalLabel(std::string_view cell);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_ROWFILTER_H
