//===- Streams.cpp - Input that arrives in chunks -------------------------===//

#include "remora/Runtime/Streams.h"
#include "Objects.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Text.h"
#include <algorithm>
#include <utility>

using namespace remora::runtime;

/// The most that one read gives unasked, which bounds a step's temporaries.
static constexpr int64_t largestSlice = 4 << 20;
/// How much of a chunk is copied behind the history. Then the chunk holds its
/// own history, and the rest of it is read in place.
static constexpr int64_t bridgeBytes = 8 << 10;

InputStream::InputStream(Atom atom, std::vector<int64_t> itemShape,
                         Source source)
    : atom(atom), itemShape(std::move(itemShape)),
      itemSize(countAtoms(this->itemShape) * getSize(atom)),
      source(std::move(source)) {}

Value InputStream::borrow(const char *atoms, int64_t count) const {
  std::vector<int64_t> shape = itemShape;
  shape.insert(shape.begin(), count);
  return borrowArray(atom, std::move(shape), atoms);
}

void InputStream::remember(int64_t from, int64_t end) {
  int64_t kept = std::max<int64_t>(historyEnd - from, 0) * itemSize;
  history.erase(history.begin(),
                history.end() - std::min<int64_t>(kept, std::ssize(history)));
  int64_t start = std::max({historyEnd, from, chunkStart});
  if (start < end)
    history.insert(history.end(),
                   getAtoms<char>(chunk) + (start - chunkStart) * itemSize,
                   getAtoms<char>(chunk) + (end - chunkStart) * itemSize);
  historyEnd = std::max(historyEnd, end);
}

MaybeError InputStream::pull() {
  chunk = {};
  chunkStart = chunkEnd;
  Expected<std::optional<Value>> next = source();
  if (!next)
    return next.getError();
  hasEnded = !*next;
  if (hasEnded || countAtoms((*next)->shape) == 0)
    return std::nullopt;
  const Value &items = **next;
  if (items.atom != atom || items.shape.empty() ||
      !std::ranges::equal(std::span(items.shape).subspan(1), itemShape))
    return Error{"", "a stream's items are " + std::string(getName(atom)) +
                         " of shape " + formatShape(itemShape) +
                         ", but a chunk of them is " +
                         std::string(getName(items.atom)) + " of shape " +
                         formatShape(items.shape)};
  chunk = items;
  chunkEnd += chunk.shape[0];
  return std::nullopt;
}

Expected<Value> InputStream::read(int64_t from, int64_t upto) {
  while (upto > chunkEnd && !hasEnded) {
    remember(from, chunkEnd);
    if (MaybeError error = pull())
      return *error;
  }
  if (from >= chunkEnd)
    return borrow(nullptr, 0);
  if (from >= chunkStart) {
    int64_t end =
        std::min(chunkEnd, std::max(upto, from + largestSlice / itemSize));
    return borrow(getAtoms<char>(chunk) + (from - chunkStart) * itemSize,
                  end - from);
  }
  int64_t bridge = std::max(bridgeBytes / itemSize, chunkStart - from);
  remember(from, std::min(chunkEnd, std::max(upto, chunkStart + bridge)));
  if (std::ssize(history) != (historyEnd - from) * itemSize)
    return Error{"", "these items of the stream are no longer kept"};
  return borrow(history.data(), historyEnd - from);
}

Expected<InputStream> remora::runtime::streamArray(const Value &array,
                                                   Atom atom) {
  if (array.kind != Value::Kind::Base || array.shape.empty() ||
      countAtoms(std::span(array.shape).subspan(1)) == 0)
    return Error{"", "a stream needs a list of items that hold numbers, "
                     "Booleans or characters"};
  Expected<Value> items = adaptArray(array, atom);
  if (!items)
    return items.getError();
  return InputStream(atom, {array.shape.begin() + 1, array.shape.end()},
                     [rest = std::optional(*items)]() mutable {
                       return std::exchange(rest, std::nullopt);
                     });
}

RemoraRtObject *remoraRtReadItems(RemoraRtContext *context, int64_t stream,
                                  int64_t from, int64_t upto,
                                  const char *site) try {
  Expected<Value> items = asWorker(context).call->readItems(stream, from, upto);
  if (!items) {
    const Error &error = items.getError();
    failCall(context, error.site.empty() ? site : error.site.c_str(),
             error.message);
    return nullptr;
  }
  int64_t bytes = countAtoms(items->shape) * getSize(items->atom);
  if (from >= 0)
    return remoraRtBorrow(context, items->data.get(), bytes);
  RemoraRtObject *copy = remoraRtAllocate(context, bytes, 1, 0, site);
  if (copy)
    std::copy_n(getAtoms<char>(*items), bytes, static_cast<char *>(copy->data));
  return copy;
} catch (const std::bad_alloc &) {
  failCall(context, site, "out of memory");
  return nullptr;
}
