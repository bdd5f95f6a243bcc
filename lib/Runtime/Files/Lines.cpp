//===- Lines.cpp - A stream of items, one to a line -----------------------===//

#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Streams.h"
#include "remora/Runtime/Text.h"
#include <algorithm>
#include <cstring>
#include <unistd.h>
#include <utility>

using namespace remora::runtime;

namespace {

constexpr size_t maxLineBytes = 64 << 20;

class LineReader {
public:
  LineReader(Atom atom, std::vector<int64_t> itemShape)
      : itemShape(std::move(itemShape)), atom(atom) {}

  /// The lines that have arrived. A wrong one is reported only after those
  /// before it were given.
  Expected<std::optional<Value>> read() {
    if (early)
      return std::exchange(early, std::nullopt);
    atoms.clear();
    int64_t count = 0;
    while (!count && !error && !hasEnded) {
      error = readBytes();
      size_t start = 0;
      for (size_t end = 0;
           !error && (end = text.find('\n', start)) != text.npos;
           start = end + 1)
        error =
            addLine(std::string_view(text).substr(start, end - start), count);
      text.erase(0, start);
    }
    if (!count)
      return error ? Expected<std::optional<Value>>(*error)
                   : std::optional<Value>();
    std::vector<int64_t> shape = itemShape;
    shape.insert(shape.begin(), count);
    return std::optional(borrowArray(atom, std::move(shape), atoms.data()));
  }

  /// Settles the extents that are negative.
  MaybeError readAhead() {
    Expected<std::optional<Value>> first = read();
    if (!first)
      return first.getError();
    early = std::move(*first);
    std::ranges::replace_if(
        itemShape, [](int64_t extent) { return extent < 0; }, 1);
    return std::nullopt;
  }

  std::vector<int64_t> itemShape;

private:
  MaybeError readBytes() {
    if (text.size() > maxLineBytes)
      return Error{"<stdin>:" + std::to_string(lineNumber + 1),
                   "limit: a line may hold " +
                       std::to_string(maxLineBytes >> 20) + " MiB"};
    char buffer[1 << 16];
    ssize_t size = ::read(STDIN_FILENO, buffer, sizeof(buffer));
    if (size < 0 && errno != EINTR)
      return Error{"<stdin>",
                   std::string("cannot read it: ") + std::strerror(errno)};
    hasEnded = size == 0;
    text.append(buffer, std::max<ssize_t>(size, 0)).append(hasEnded, '\n');
    return std::nullopt;
  }

  MaybeError addLine(std::string_view line, int64_t &count) {
    if (lineNumber++ == 0 && line.starts_with("\xEF\xBB\xBF"))
      line.remove_prefix(3);
    if (line.find_first_not_of(" \t\r") == line.npos)
      return std::nullopt;
    auto fail = [&](const std::string &message) {
      return Error{"<stdin>:" + std::to_string(lineNumber), message};
    };
    if (line.starts_with("\xFF\xFE") || line.starts_with("\xFE\xFF"))
      return fail("this is UTF-16, and a stream must be UTF-8");
    if (line.find('\r') < line.find_last_not_of(" \t\r"))
      return fail("the lines of a stream must end in LF or CRLF, not in CR");
    // A vector may also be a row of a table.
    std::string row;
    if (itemShape.size() == 1 && atom != Atom::Char &&
        line.find_first_of("[(") == line.npos) {
      row = "[" + std::string(line) + "]";
      if (line.find(';') == line.npos)
        std::ranges::replace(row, ',', ' ');
      line = row;
    }
    Expected<Value> item = parseValue(line, "", /*keepsU64=*/atom == Atom::U64);
    if (item && item->kind != Value::Kind::Base)
      return fail("expected an item of " + std::string(getName(atom)) +
                  " atoms");
    if (item)
      item = adaptArray(*item, atom);
    if (!item)
      return fail(item.getError().message);
    if (!std::ranges::equal(
            itemShape, item->shape, [](int64_t wanted, int64_t given) {
              return wanted == given || (wanted < 0 && given > 0);
            }))
      return fail("this item has shape " + formatShape(item->shape) +
                  ", which is not that of the stream's items");
    itemShape = item->shape;
    const char *bytes = getAtoms<char>(*item);
    atoms.insert(atoms.end(), bytes,
                 bytes + countAtoms(itemShape) * getSize(atom));
    ++count;
    return std::nullopt;
  }

  Atom atom;
  /// What has been read of lines that are not yet whole.
  std::string text;
  std::vector<char> atoms;
  int64_t lineNumber = 0;
  bool hasEnded = false;
  MaybeError error;
  std::optional<Value> early;
};

} // namespace

Expected<InputStream>
remora::runtime::streamStandardInput(Atom atom,
                                     std::vector<int64_t> itemShape) {
  if (std::ranges::count(itemShape, 0))
    return Error{"", "the items of a stream cannot be empty"};
  auto reader = std::make_shared<LineReader>(atom, std::move(itemShape));
  if (countAtoms(reader->itemShape) < 0)
    if (MaybeError error = reader->readAhead())
      return *error;
  return InputStream(atom, reader->itemShape,
                     [reader] { return reader->read(); });
}
