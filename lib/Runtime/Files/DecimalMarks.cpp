//===- DecimalMarks.cpp - What points and commas mean in a table ----------===//

#include "DecimalMarks.h"
#include <algorithm>

using namespace remora::runtime;

DecimalMarks::DecimalMarks(char separator, size_t columns)
    : separator(separator),
      point{'.', separator != ';', std::vector<bool>(columns)},
      comma{',', separator == ';', std::vector<bool>(columns)},
      hasWholeNumber(columns), isIntegral(columns) {}

static void keepFirst(std::optional<PlacedCell> &first,
                      const PlacedCell &cell) {
  if (!first)
    first = cell;
}

void DecimalMarks::observe(const PlacedCell &cell) {
  const auto *sign = std::ranges::find_if(
      cell.text, [](char c) { return c == '.' || c == ','; });
  if (sign == cell.text.end()) {
    if (!hasWholeNumber[cell.column])
      hasWholeNumber[cell.column] = isWholeNumber(cell.text);
    return;
  }
  Mark &mark = getMark(*sign);
  mark.isInColumn[cell.column] = true;
  if (!mark.decimal)
    keepFirst(parseGroupedCell(cell.text) ? mark.doubtful : mark.decimal, cell);
}

void DecimalMarks::observe(const PlacedCell &cell,
                           const GroupedNumber &number) {
  if (number.groupMark)
    keepFirst(getMark(number.groupMark).grouping, cell);
  if (number.decimalMark) {
    keepFirst(getMark(number.decimalMark).decimal, cell);
    getMark(number.decimalMark).isInColumn[cell.column] = true;
  }
}

static DecimalMarks::Remark describeClash(PlacedCell one, PlacedCell other) {
  auto [earlier, later] =
      std::ranges::minmax(one, other, {}, &PlacedCell::line);
  return {later.line, quoteCell(later.text) + " and " +
                          quoteCell(earlier.text) + " on line " +
                          std::to_string(earlier.line) +
                          " have different decimal marks; save the table "
                          "without thousands separators"};
}

std::optional<DecimalMarks::Remark> DecimalMarks::findContradiction() const {
  if (point.decimal && comma.decimal)
    return describeClash(*point.decimal, *comma.decimal);
  if (point.grouping && comma.grouping)
    return describeClash(*point.grouping, *comma.grouping);
  for (const Mark *mark : {&point, &comma})
    if (mark->decimal && mark->grouping)
      return describeClash(*mark->decimal, *mark->grouping);
  return std::nullopt;
}

static bool shareColumn(const std::vector<bool> &one,
                        const std::vector<bool> &other) {
  return !std::ranges::equal(one, other,
                             [](bool a, bool b) { return !(a && b); });
}

DecimalMarks::Verdict DecimalMarks::judgeDoubtful(const Mark &mark,
                                                  const Mark &other) const {
  if (mark.grouping)
    return {mark.sign};
  if (other.grouping)
    return {};
  auto remark = [&](const char *rest) {
    return Remark{mark.doubtful->line,
                  "the '" + std::string(1, mark.sign) + "' in " +
                      quoteCell(mark.doubtful->text) + rest};
  };
  Verdict thousands{mark.sign,
                    remark(" is taken as a thousands separator; if it is a "
                           "decimal mark, use one such mark throughout")};
  // A spreadsheet gives each column its own format.
  if (other.decimal || other.doubtful) {
    if (!shareColumn(mark.isInColumn, other.isInColumn))
      return thousands;
    return {.error =
                describeClash(*mark.doubtful, other.decimal ? *other.decimal
                                                            : *other.doubtful)};
  }
  if (!mark.isUsual && shareColumn(mark.isInColumn, isIntegral))
    return thousands;

  bool isUneven = shareColumn(mark.isInColumn, hasWholeNumber);
  if (mark.isUsual && (!isUneven || separator == ','))
    return {};
  if (mark.isUsual && separator == ';')
    return {.warning = remark(" is taken as a decimal mark; if it separates "
                              "thousands, save the table without those")};
  return {.error = remark(" may be a decimal mark or a thousands separator; "
                          "save the table without separators, or add a 0 after "
                          "these decimals")};
}

DecimalMarks::Verdict DecimalMarks::judge() const {
  if (std::optional<Remark> error = findContradiction())
    return {.error = error};
  auto isInDoubt = [](const Mark &mark) {
    return mark.doubtful && !mark.decimal;
  };
  // If both are, one that is known to group, or else the unusual one, decides.
  bool isPointFirst = point.grouping || (!point.isUsual && !comma.grouping);
  if (isInDoubt(point) && (isPointFirst || !isInDoubt(comma)))
    return judgeDoubtful(point, comma);
  return isInDoubt(comma) ? judgeDoubtful(comma, point) : Verdict();
}
