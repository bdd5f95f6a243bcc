//===- WidenMemory.cpp - Loads and stores in lanes ------------------------===//

#include "Widener.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

using namespace mlir;

namespace remora::nest {

/// One lane of `value`. Computing it afresh keeps vectors of indices out of the
/// fast path.
Value Widener::computeLane(Value value, Value lane) {
  LaneKind kind = lanes.get(value);
  if (!lanes.isComputable(value))
    return vector::ExtractOp::create(
        builder, getVector(value),
        Value(
            arith::IndexCastOp::create(builder, builder.getIndexType(), lane)));
  if (kind.stride && !kind.isGuarded)
    return *kind.stride
               ? Value(arith::AddIOp::create(builder, lookUp(value).first,
                                             builder.mul(lane, *kind.stride)))
               : lookUp(value).first;
  if (Value known = laneValues.lookup(value))
    return known;
  Operation *op = value.getDefiningOp();
  Value computed =
      cloneOn(*op, llvm::map_to_vector(op->getOperands(), [&](Value operand) {
        return computeLane(operand, lane);
      }));
  return laneValues[value] = computed;
}

Value Widener::computeLane(Value offset, int64_t lane) {
  laneValues.clear();
  return computeLane(offset, builder.constant(lane));
}

Values Widener::forEachLane(ValueRange inits,
                            function_ref<Values(Value, ValueRange)> body) {
  laneValues.clear();
  Value running =
      mask ? arith::ExtUIOp::create(builder, widen(builder.getI8Type()), mask)
           : Value();
  return builder.forLoop(
      builder.constant(0), builder.constant(width), 1, inits,
      [&](Value lane, ValueRange state) {
        if (!running)
          return body(lane, state);
        Value flag = vector::ExtractOp::create(
            builder, running,
            Value(arith::IndexCastOp::create(builder, builder.getIndexType(),
                                             lane)));
        return builder.ifElse(
            arith::TruncIOp::create(builder, builder.getI1Type(), flag),
            [&] { return body(lane, state); }, [&] { return Values(state); });
      });
}

void Widener::copyLaneMemoryOp(Operation &op) {
  // Lanes that differ in their offsets, as after a pivot, gather or scatter.
  if (Value offset = op.getOperands().back(); lanes.varies(offset)) {
    Type type = widen(offset.getType());
    Value offsets = arith::AddIOp::create(
        builder,
        arith::MulIOp::create(builder, getVector(offset),
                              builder.constant(type, width)),
        makeLaneNumbers(offset.getType()));
    if (auto load = dyn_cast<LoadOp>(op))
      return bind(load, builder.load(widen(load.getType()),
                                     get(load.getBuffer()), offsets, mask));
    auto store = cast<StoreOp>(op);
    return builder.store(getVector(store.getValue()), get(store.getBuffer()),
                         offsets, mask);
  }
  if (auto scratch = dyn_cast<ScratchOp>(op))
    bind(scratch, builder.allocate(builder.count({get(scratch.getCount()),
                                                  builder.constant(width)}),
                                   scratch.getElement()));
  else if (auto load = dyn_cast<LoadOp>(op))
    bind(load, builder.load(widen(load.getType()), get(load.getBuffer()),
                            builder.mul(get(load.getOffset()), width)));
  else if (isa<FreeOp>(op))
    FreeOp::create(builder, get(op.getOperand(0)));
  auto store = dyn_cast<StoreOp>(op);
  if (!store)
    return;
  Value vector = getVector(store.getValue()), buffer = get(store.getBuffer()),
        offset = builder.mul(get(store.getOffset()), width);
  if (mask)
    vector = builder.select(mask, vector,
                            builder.load(vector.getType(), buffer, offset));
  builder.store(vector, buffer, offset);
}

/// The lanes of `vectors` in a row, and then any, up to a power of two.
Value Widener::join(ValueRange vectors) {
  if (vectors.size() == 1)
    return vectors[0];
  size_t half = llvm::bit_ceil(vectors.size()) / 2;
  Values second(vectors.drop_front(half));
  second.resize(half, second.back());
  return vector::ShuffleOp::create(
      builder, join(vectors.take_front(half)), join(second),
      llvm::to_vector(llvm::seq<int64_t>(2 * half * width)));
}

/// How far into its cell `load` is, if its block loads every atom of the cell.
static std::optional<int64_t> findPlaceInCell(LoadOp load, int64_t stride) {
  IndexAnalysis analysis;
  DenseSet<int64_t> distances;
  for (Operation &op : *load->getBlock()) {
    // A check may be what shows a later atom to be there.
    if (isa<ext::CheckOp>(op) && load->isBeforeInBlock(&op))
      break;
    if (auto other = dyn_cast<LoadOp>(op);
        other && other.getBuffer() == load.getBuffer() &&
        other.getType() == load.getType())
      if (auto distance =
              (analysis.get(load.getOffset()) - analysis.get(other.getOffset()))
                  .getConstant();
          distance && std::abs(*distance) < stride)
        distances.insert(*distance);
  }
  for (int64_t place = stride - 1; place >= 0; --place)
    if (distances.contains(place) && distances.contains(place - stride + 1))
      return place;
  return std::nullopt;
}

Value Widener::loadAndShuffle(LoadOp load, int64_t stride) {
  // The loads of one cell take the same vectors, which LLVM then loads once.
  if (std::optional<int64_t> place = findPlaceInCell(load, stride)) {
    Value all = builder.load(
        VectorType::get(stride * width, load.getType()), get(load.getBuffer()),
        builder.add(lookUp(load.getOffset()).first, -*place));
    return vector::ShuffleOp::create(
        builder, all, all,
        llvm::map_to_vector(llvm::seq(width), [&](int64_t lane) {
          return lane * stride + *place;
        }));
  }
  // The last piece is moved back, so that it ends at the last lane's atom.
  Values pieces;
  for (int64_t piece = 0; piece < stride; ++piece)
    pieces.push_back(builder.load(
        widen(load.getType()), get(load.getBuffer()),
        builder.add(lookUp(load.getOffset()).first,
                    std::min(piece * width, (stride - 1) * (width - 1)))));
  SmallVector<int64_t> picks;
  for (int64_t atom = 0; atom < stride * width; atom += stride)
    picks.push_back(atom < (stride - 1) * width ? atom : atom + stride - 1);
  Value all = join(pieces);
  return vector::ShuffleOp::create(builder, all, all, picks);
}

/// Some lane is running, so the buffer has a first element for the others.
Value Widener::loadRunningLanes(LoadOp load) {
  Value offsets = getVector(load.getOffset());
  offsets =
      builder.select(mask, offsets, builder.constant(offsets.getType(), 0));
  return vector::FromElementsOp::create(
      builder, widen(load.getType()),
      llvm::map_to_vector(llvm::seq(width), [&](int64_t lane) {
        return builder.load(load.getType(), get(load.getBuffer()),
                            vector::ExtractOp::create(builder, offsets, lane));
      }));
}

void Widener::copyLoad(LoadOp load) {
  Value buffer = get(load.getBuffer()), offset = load.getOffset();
  Type element = load.getType();
  VectorType type = widen(element);
  LaneKind kind = lanes.get(offset);
  auto loadByLane = [&] {
    // Memory is the cheap way to build a vector one lane at a time.
    Value staging = builder.allocate(builder.constant(width), element);
    builder.store(builder.placeholder(type), staging, builder.constant(0));
    forEachLane({}, [&](Value lane, ValueRange) {
      builder.store(builder.load(element, buffer, computeLane(offset, lane)),
                    staging, lane);
      return Values();
    });
    Value vector = builder.load(type, staging, builder.constant(0));
    FreeOp::create(builder, staging);
    return Values{vector};
  };
  auto loadTogether = [&]() -> Values {
    Value first = lookUp(offset).first;
    if (kind.stride == 0)
      return {splat(builder.load(element, buffer, first))};
    if (kind.stride == 1)
      return {builder.load(type, buffer, first, mask)};
    auto backwards = llvm::to_vector(llvm::reverse(llvm::seq<int64_t>(width)));
    auto reverse = [&](Value vector) -> Value {
      return vector
                 ? vector::ShuffleOp::create(builder, vector, vector, backwards)
                 : Value();
    };
    return {reverse(builder.load(type, buffer, builder.add(first, 1 - width),
                                 reverse(mask)))};
  };

  Value vector;
  if (kind.stride && std::abs(*kind.stride) <= 1)
    vector = (lookUp(offset).guard ? builder.ifElse(lookUp(offset).guard,
                                                    loadTogether, loadByLane)
                                   : loadTogether())[0];
  else if (!mask && kind.stride && !kind.isGuarded && *kind.stride > 1 &&
           *kind.stride <=
               std::min(cost::getLargestShuffledStride(element), width))
    vector = loadAndShuffle(load, *kind.stride);
  // On many processors a gather is several times slower than these loads.
  else if (!mask)
    vector = vector::FromElementsOp::create(
        builder, type, llvm::map_to_vector(llvm::seq(width), [&](int64_t lane) {
          return builder.load(element, buffer, computeLane(offset, lane));
        }));
  else if (getElementSize(element) < 4)
    vector = loadByLane()[0];
  else
    vector = loadRunningLanes(load);
  bind(load, vector);
}

/// If `store` is one of a run that fills whole cells, makes them all as one
/// when the last is reached.
bool Widener::storeInterleaved(StoreOp store, int64_t stride) {
  SmallVector<StoreOp, 4> group = storeGroups.lookup(store);
  if (group.empty()) {
    IndexAnalysis analysis;
    for (Operation *op = store; op && int64_t(group.size()) < stride;
         op = op->getNextNode()) {
      auto next = dyn_cast<StoreOp>(op);
      if (next && next.getBuffer() == store.getBuffer() &&
          next.getValue().getType() == store.getValue().getType() &&
          analysis.get(next.getOffset()) - analysis.get(store.getOffset()) ==
              Polynomial(group.size()))
        group.push_back(next);
      else if (!isMemoryEffectFree(op))
        return false;
    }
    if (int64_t(group.size()) < stride)
      return false;
    for (StoreOp member : group)
      storeGroups[member] = group;
  }
  if (store != group.back())
    return true;
  Value all = join(llvm::map_to_vector(
      group, [&](StoreOp member) { return getVector(member.getValue()); }));
  auto picks =
      llvm::map_to_vector(llvm::seq(stride * width), [&](int64_t atom) {
        return atom % stride * width + atom / stride;
      });
  builder.store(vector::ShuffleOp::create(builder, all, all, picks),
                get(store.getBuffer()), lookUp(group[0].getOffset()).first);
  return true;
}

void Widener::copyStore(StoreOp store) {
  Value buffer = get(store.getBuffer()), vector = getVector(store.getValue());
  LaneKind kind = lanes.get(store.getOffset());
  if (kind.stride == 1 && !kind.isGuarded)
    return builder.store(vector, buffer, lookUp(store.getOffset()).first, mask);
  if (!mask && kind.stride > 1 && !kind.isGuarded &&
      *kind.stride <=
          cost::getLargestShuffledStride(store.getValue().getType()) &&
      storeInterleaved(store, *kind.stride))
    return;
  if (!mask && lanes.isComputable(store.getOffset())) {
    for (int64_t lane = 0; lane < width; ++lane)
      builder.store(vector::ExtractOp::create(builder, vector, lane), buffer,
                    computeLane(store.getOffset(), lane));
    return;
  }
  Type element = store.getValue().getType();
  if (getElementSize(element) >= 4)
    return builder.store(vector, buffer, getVector(store.getOffset()), mask);
  Value staging = builder.allocate(builder.constant(width), element);
  builder.store(vector, staging, builder.constant(0));
  forEachLane({}, [&](Value lane, ValueRange) {
    builder.store(builder.load(element, staging, lane), buffer,
                  computeLane(store.getOffset(), lane));
    return Values();
  });
  FreeOp::create(builder, staging);
}

} // namespace remora::nest
