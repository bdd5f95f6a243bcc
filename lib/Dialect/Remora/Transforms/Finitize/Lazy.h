//===- Lazy.h - Infinite arrays as recipes for their pieces -----*- C++ -*-===//
//
// An infinite array exists only at compile time, as a function that writes the
// ops for any finite piece of it. These functions call one another, so what
// runs is the finite program on arrays of the piece's size.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_FINITIZE_LAZY_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_FINITIZE_LAZY_H

#include "ExplicitBuilder.h"
#include <deque>

namespace remora::finitization {

/// A run of positions along one axis. It starts at the ordinal `limit + base +
/// offset`, where null stands for 0. Along an infinite axis it is never empty.
struct Span {
  Dim count;
  Dim offset = 0;
  Value base = nullptr, limit = nullptr;

  bool isStatic() const { return !base && !limit; }
  bool operator==(const Span &) const = default;
};
using Spans = llvm::SmallVector<Span, 2>;

Spans getWhole(const Shape &shape);
Shape getCounts(llvm::ArrayRef<Span> spans);
Spans join(llvm::ArrayRef<Span> front, llvm::ArrayRef<Span> back);

struct Lazy;
struct Known;

/// What a value of the source stands for. A function may have both a `value`
/// and be `known`.
struct Entity {
  Entity() = default;
  Entity(Value value) : value(value) {}
  Entity(Lazy *lazy) : lazy(lazy) {}
  ArrayType getType() const;

  Value value;
  Lazy *lazy = nullptr;
  const Known *known = nullptr;
};

/// How the infinite axis of an array draws on that of `source`: item `p` needs
/// the items from `p * times / per + shift` to `reach` after that.
struct Dependence {
  Lazy *source;
  Dim shift = 0, reach = 0, times = 1, per = 1;
};

struct Lazy {
  ArrayType type;
  mlir::Location loc;
  std::function<Value(llvm::ArrayRef<Span>)> compute;
  /// Only those that hold state are listed.
  llvm::SmallVector<Dependence, 1> dependences = {};
  /// Whether it is, or draws on, an input stream or a scan.
  bool holdsState = false;
  /// Why that state cannot be carried from chunk to chunk, if it cannot.
  llvm::StringRef obstacle = {};

  /// For an input stream, its number.
  std::optional<int64_t> stream = {};
  /// For a scan, the results for `items`, given the result before them if
  /// `hasPrevious`.
  std::function<Value(Value items, Value hasPrevious,
                      ExplicitBuilder::Body previous)>
      resume = nullptr;
  /// What a scan runs over.
  Lazy *scanned = nullptr;
};

/// Makes infinite arrays, and takes pieces of them.
class LazyArrays {
public:
  explicit LazyArrays(mlir::MLIRContext *context)
      : builder(mlir::UnknownLoc::get(context), context),
        userLoc(builder.getLoc()) {}

  /// Reports the first error only.
  void fail(const llvm::Twine &message, const llvm::Twine &note = {});
  bool hasFailed = false;

  // Pieces.cpp
  using Compute = std::function<Value(llvm::ArrayRef<Span>)>;
  /// An array of a finite type is computed at once.
  Entity make(ArrayType type, llvm::ArrayRef<Dependence> dependences,
              Compute compute);
  /// An array that draws on each of `sources` item for item.
  Entity makeAligned(ArrayType type, llvm::ArrayRef<Entity> sources,
                     Compute compute);
  Value getPiece(Entity array, llvm::ArrayRef<Span> spans);
  /// The same, where the spans may be empty.
  Value getPieceOrEmpty(Entity array, llvm::ArrayRef<Span> spans);
  /// Narrows the axes of a finite array, from `firstAxis` on.
  Value narrow(Value array, size_t firstAxis, llvm::ArrayRef<Span> spans);
  /// The Int that is the finite part of a span's start.
  Value getStart(const Span &span);
  Parts getOrdinalStart(const Span &span);
  /// The span from `start`, along an axis of length `length`.
  static Span makeSpan(Parts start, const Dim &count, const Dim &length);
  /// Calls `cell` with a span of one position for each position of `spans`.
  Value tabulate(llvm::ArrayRef<Span> spans,
                 llvm::function_ref<Value(llvm::ArrayRef<Span>)> cell);

  /// An operand of a finite op. `rank` axes of it, after the first `lead`, are
  /// axes of the result too, and the op treats each position of them alike.
  struct Shared {
    Entity array;
    size_t lead, rank;
  };
  /// Applies `op` to pieces. The shared axes of the result follow its first
  /// `lead`.
  Entity mapPieces(ArrayType type, size_t lead, llvm::ArrayRef<Shared> operands,
                   std::function<Value(ValueRange)> op);
  /// The cell at `position`, whose spans have one position each. It
  /// `isInOrder` if it is part of the piece that is being written.
  Entity getCell(Entity array, llvm::ArrayRef<Span> position, bool isInOrder);

  // Views.cpp
  Entity makeSlice(ArrayType type, Entity source, const Dim &start);
  Entity makeWindows(ArrayType type, Entity source);
  Entity makeAppend(ArrayType type, Entity front, Entity back);
  Entity makeTranspose(ArrayType type, Entity source);
  Entity makeFlatten(Entity source);
  Entity makeUnflatten(Entity source, const Dim &rows, const Dim &columns);
  Entity makeReshape(ArrayType type, Entity source);
  /// The row-major offset of `position` in `shape`.
  Parts linearize(llvm::ArrayRef<Span> position, const Shape &shape);

  // Streams.cpp
  Entity makeScan(ArrayType type, Value function, Value seed, Entity items,
                  size_t frameRank);
  Entity makeStream(ArrayType type, int64_t number);
  /// Writes the loop that hands over the items of `result` as they can be made.
  void stream(Lazy &result);

  ExplicitBuilder builder;
  /// The op of the program that is being evaluated.
  mlir::Location userLoc;
  std::deque<Lazy> arrays;
  /// The op of an entry function that is being replaced.
  mlir::Operation *entryOp = nullptr;
  /// Whether the entry has an infinite result, so that its inputs get dropped.
  bool willStream = false;
  /// Whether the ops in hand may run after that has begun, or will never run.
  bool mayRunLate = false, isProbing = false;

private:
  friend class StreamLoop;
  /// Where the loop keeps the items of an input or a scan, from `start` on.
  struct Buffer {
    Value items, start;
  };
  using Buffers = llvm::DenseMap<const Lazy *, Buffer>;

  Value readPrefix(const Lazy &input, llvm::ArrayRef<Span> spans);

  /// Set while the loop's own pieces are written.
  const Buffers *buffers = nullptr;
  struct Piece {
    Spans spans;
    const Buffers *buffers;
    Value value;
  };
  llvm::DenseMap<const Lazy *, std::vector<Piece>> pieces;
  size_t pieceCount = 0;
};

} // namespace remora::finitization

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_FINITIZE_LAZY_H
