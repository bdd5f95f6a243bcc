//===- Streams.h - Input that arrives in chunks -----------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_STREAMS_H
#define REMORA_RUNTIME_STREAMS_H

#include "remora/Runtime/Value.h"
#include "remora/Support/Error.h"
#include <functional>

namespace remora::runtime {

/// The items of an argument of length ω, as far as they are still needed.
class InputStream {
public:
  /// Waits for more items, and gives them as one array, which has to last until
  /// the next call; or gives nothing if the input has ended.
  using Source = std::function<Expected<std::optional<Value>>()>;

  /// An item must have at least one atom.
  InputStream(Atom atom, std::vector<int64_t> itemShape, Source source);

  /// Forgets the items before `from`, waits for those before `upto`, and gives
  /// the items from `from` on: some more than that if they have arrived, and
  /// fewer only if the input has ended. They last until the next call.
  Expected<Value> read(int64_t from, int64_t upto);

  const std::vector<int64_t> &getItemShape() const { return itemShape; }

private:
  MaybeError pull();
  /// Extends the history to the position `end` of the current chunk.
  void remember(int64_t from, int64_t end);
  Value borrow(const char *atoms, int64_t count) const;

  Atom atom;
  std::vector<int64_t> itemShape;
  int64_t itemSize;
  Source source;
  bool hasEnded = false;
  Value chunk;
  int64_t chunkStart = 0, chunkEnd = 0;
  /// Copies of the items before the position `historyEnd`.
  std::vector<char> history;
  int64_t historyEnd = 0;
};

/// Reads an item from each line of standard input that is not blank. A negative
/// extent in `itemShape` is taken from the first line, which is waited for.
Expected<InputStream> streamStandardInput(Atom atom,
                                          std::vector<int64_t> itemShape);
/// The items of a finite array, and then the end.
Expected<InputStream> streamArray(const Value &array, Atom atom);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_STREAMS_H
