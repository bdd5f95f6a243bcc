//===- BufferizeArrays.cpp - Where arrays are kept ------------------------===//

#include "Bufferizer.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "remora/Codegen/Common/CostModel.h"
#include "remora/Codegen/Common/Rewrites.h"

using namespace mlir;

namespace remora::nest {

static bool isOnlyRead(Value array) {
  return llvm::all_of(array.getUses(), onlyReads);
}

/// The last version of `array` that is sure to be in the same memory.
static Value findLastVersion(Value array) {
  while (std::optional<Chain> chain = findNextChain(array))
    array = chain->result;
  return array;
}

/// The array that `version` is after some inserts that overwrite it.
static Value findFirstVersion(Value version) {
  while (auto insert = version.getDefiningOp<InsertOp>()) {
    std::optional<Chain> chain = findNextChain(insert.getArray());
    if (!chain || chain->result != version)
      break;
    version = insert.getArray();
  }
  return version;
}

Value Bufferizer::allocateObject(Value count, Type element, Value handles) {
  if (!handles)
    handles = isHandle(element) ? count : builder.constant(0);
  return builder.callRuntime("remoraRtAllocate",
                             {count, builder.constant(getElementSize(element)),
                              handles, builder.site()},
                             pointer,
                             /*fails=*/true);
}

Bufferizer::Buffer Bufferizer::place(Value value, ValueRange extents) {
  Type element = getElementTypeOrSelf(value);
  unshared.insert(value);
  if (auto chosen = chosenPlaces.find(value); chosen != chosenPlaces.end())
    return buffers[value] = chosen->second;
  if (!isOnlyRead(findLastVersion(value)) || isHandle(element)) {
    define(value, allocateObject(builder.count(extents), element));
    return buffers[value];
  }
  owners[value] = value.getParentBlock();
  Value count = builder.count(extents);
  if (std::optional<int64_t> cap = cost::findCap(count);
      cap && *cap >= 0 && *cap <= cost::mostCappedElements)
    count = builder.constant(*cap);
  return buffers[value] = {
             {}, builder.allocate(count, element), builder.constant(0)};
}

void Bufferizer::defineBorrowed(Value value, Value data, Value count) {
  buffers[value] = {{}, data, builder.constant(0)};
  if (isOnlyRead(value))
    return;
  buffers[value].object = builder.callRuntime(
      "remoraRtBorrow",
      {data, builder.mul(count, getElementSize(getElementTypeOrSelf(value)))},
      pointer, /*fails=*/true);
  owners[value] = value.getParentBlock();
}

Bufferizer::Buffer Bufferizer::getCellPlace(const Buffer &array,
                                            ValueRange indices,
                                            ValueRange extents) {
  if (array.strides.empty())
    return {{},
            array.data,
            builder.add(array.offset, builder.linearize(indices, extents))};
  Value offset = array.offset;
  for (auto [index, stride] : llvm::zip(indices, array.strides))
    offset = builder.add(offset, builder.mul(index, stride));
  return {{},
          array.data,
          offset,
          Values(llvm::drop_begin(array.strides, indices.size()))};
}

/// Has `cell` built at `where`, if it is made in the block of `user`.
void Bufferizer::chooseCellPlace(Value cell, Operation *user,
                                 const Buffer &where) {
  Value first = findFirstVersion(cell);
  Operation *maker = first.getDefiningOp();
  if (!isa_and_present<BuildOp, ContractOp, StackOp, ScanOp>(maker) ||
      maker->getBlock() != user->getBlock() || !isOnlyRead(cell) ||
      !chosenPlaces.try_emplace(first, where).second)
    return;
  // A stack's own cells are built before it, so they need their places now.
  auto stack = cell.getDefiningOp<StackOp>();
  if (!stack || !llvm::all_of(stack.getCellExtents(), [&](Value extent) {
        return !isDefinedIn(extent, user->getParentOp());
      }))
    return;
  Values extents = concatenate(builder.constant(stack.getCells().size()),
                               getAll(stack.getCellExtents()));
  for (auto [position, inner] : llvm::enumerate(stack.getCells()))
    if (getRank(inner.getType()))
      chooseCellPlace(inner, stack,
                      getCellPlace(where, builder.constant(position), extents));
}

void Bufferizer::storeCell(Value cell, const Buffer &where, ValueRange extents,
                           bool replaces) {
  Type element = getElementTypeOrSelf(cell);
  auto store = [&](Value value, Value offset) {
    if (isHandle(element))
      retain(value);
    if (isHandle(element) && replaces)
      builder.callRuntime("remoraRtRelease",
                          builder.load(element, where.data, offset));
    builder.store(value, where.data, offset);
  };
  if (!getRank(cell.getType()))
    return store(get(cell), where.offset);
  Buffer source = buffers.lookup(cell);
  IndexAnalysis analysis;
  if (source.data == where.data &&
      analysis.isEqual(source.offset, where.offset))
    return;
  std::function<void(const Buffer &, const Buffer &, ValueRange)> copy =
      [&](const Buffer &from, const Buffer &to, ValueRange axes) {
        if (axes.empty())
          return store(builder.load(element, from.data, from.offset),
                       to.offset);
        bool isFlat = from.strides.empty() && to.strides.empty();
        Values shape = isFlat ? Values{builder.count(axes)} : Values(axes);
        builder.parallel(builder.constant(0), shape[0], [&](Value index) {
          Buffer item = getCellPlace(from, index, shape);
          copy(item, getCellPlace(to, index, shape),
               ValueRange(shape).drop_front());
        });
      };
  copy(source, where, extents);
}

template <typename Op>
Bufferizer::PlacedResults Bufferizer::placeResults(Op op, ValueRange frame) {
  PlacedResults placed;
  for (OpResult result : op->getOpResults()) {
    const Values &cell = placed.cellExtents.emplace_back(
        getAll(op.getExtentsOfCell(result.getResultNumber())));
    placed.arrays.push_back(place(result, concatenate(frame, cell)));
  }
  return placed;
}

void Bufferizer::copyBuild(BuildOp build) {
  Value extent = get(build.getExtent());
  PlacedResults results = placeResults(build, extent);
  Value length = extent;
  // Cells without elements may be too many to step through.
  if (!build.getCellExtents().empty() && isMemoryEffectFree(build)) {
    Value isEmpty;
    for (const Values &extents : results.cellExtents)
      isEmpty = builder.both(
          isEmpty, builder.equal(builder.count(extents), builder.constant(0)));
    length = builder.select(isEmpty, builder.constant(0), extent);
  }
  builder.parallel(builder.constant(0), length, [&](Value index) {
    define(build.getIndex(), index);
    storeCells(build.getBody().front(), results, index, extent);
  });
}

void Bufferizer::storeCells(Block &body, const PlacedResults &results,
                            ValueRange indices, ValueRange frame) {
  const auto &[arrays, cellExtents] = results;
  ValueRange cells = body.getTerminator()->getOperands();
  SmallVector<Buffer> places;
  for (auto [cell, array, extents] : llvm::zip(cells, arrays, cellExtents))
    chooseCellPlace(cell, body.getTerminator(),
                    places.emplace_back(getCellPlace(
                        array, indices, concatenate(frame, extents))));
  copyBlock(body, [&] {
    for (auto [cell, where, extents] : llvm::zip(cells, places, cellExtents))
      storeCell(cell, where, extents);
    return Values();
  });
}

void Bufferizer::copyContract(ContractOp contract) {
  Values frame = getAll(contract.getFrame());
  PlacedResults results = placeResults(contract, frame);
  auto copy =
      ContractOp::create(builder, TypeRange(), frame, get(contract.getDepth()),
                         get(contract.getIdentity()), ValueRange(),
                         contract.getRows(), contract.getColumn());
  copyRegionTo(contract.getLeft(), copy.getLeft());
  copyRegionTo(contract.getRight(), copy.getRight());
  copyRegionTo(contract.getTerm(), copy.getTerm());
  copyRegionTo(contract.getCombine(), copy.getCombine());
  Block &finish = contract.getFinish().front();
  builder.fill(copy.getFinish(), finish.getArgumentTypes(),
               [&](ValueRange arguments) {
                 defineAll(finish.getArguments(), arguments);
                 storeCells(finish, results, arguments.drop_back(), frame);
                 return Values();
               });
}

void Bufferizer::copyStack(StackOp stack) {
  Values extents = concatenate(builder.constant(stack.getCells().size()),
                               getAll(stack.getCellExtents()));
  Buffer array = place(stack, extents);
  for (auto [position, cell] : llvm::enumerate(stack.getCells()))
    storeCell(cell, getCellPlace(array, builder.constant(position), extents),
              ValueRange(extents).drop_front());
}

void Bufferizer::copyRead(ReadOp read) {
  Buffer array = buffers.lookup(read.getArray());
  Values indices = getAll(read.getIndices()),
         extents = getAll(read.getExtents());
  // The normal form undoes the division of an index into a flattened array.
  Value offset;
  if (array.strides.empty() && llvm::any_of(indices, [](Value index) {
        return index.getDefiningOp<arith::RemUIOp>();
      })) {
    IndexAnalysis analysis;
    if (Polynomial joined = analysis.linearize(indices, extents);
        !joined.isUnwieldy())
      offset = analysis.materialize(builder, joined);
  }
  Value element =
      builder.load(read.getType(), array.data,
                   offset ? builder.add(array.offset, offset)
                          : getCellPlace(array, indices, extents).offset);
  define(read, isHandle(read.getType()) ? retain(element) : element);
}

void Bufferizer::copyScan(ScanOp scan) {
  Value extent = get(scan.getExtent());
  // The results share one offset and have no stride, so each can be built in
  // place only if it is alone.
  for (Value result : scan.getResults())
    if (scan.getNumResults() > 1 ||
        !chosenPlaces.lookup(result).strides.empty())
      chosenPlaces.erase(result);
  Values data;
  Value offset;
  for (Value result : scan.getResults()) {
    Buffer array = place(result, extent);
    data.push_back(array.data);
    offset = array.offset;
  }
  auto prefix = PrefixOp::create(builder, TypeRange(), builder.constant(0),
                                 extent, getAll(scan.getIdentities()), data,
                                 offset, ValueRange());
  copyRegionTo(scan.getItem(), prefix.getItem());
  copyRegionTo(scan.getCombine(), prefix.getCombine());
}

/// How many items `compress` needs room for. They are counted if they could
/// take much of the address space.
static Value findRoom(LoopBuilder &builder, CompressOp compress) {
  Value extent = compress.getUpper();
  auto count = [&] {
    return Values(countKept(builder, compress.getBody(), extent).getResults());
  };
  if (holds<RuntimeOp, CallOpInterface>(*compress) ||
      cost::estimateTrips(compress, INT32_MAX) <= cost::mostReservedItems)
    return extent;
  return builder.ifElse(
      builder.less(builder.constant(cost::mostReservedItems), extent), count,
      [&] { return Values{extent}; })[0];
}

void Bufferizer::copyFilter(FilterOp filter) {
  Value zero = builder.constant(0);
  auto compress = CompressOp::create(builder, builder.getI64Type(), zero,
                                     get(filter.getExtent()), zero, Values());
  copyRegionTo(filter.getBody(), compress.getBody());
  builder.setInsertionPoint(compress);
  Value room = findRoom(builder, compress);
  for (Value array : filter.getArrays()) {
    define(array, allocateObject(room, getElementTypeOrSelf(array)));
    compress.getBuffersMutable().append(buffers.lookup(array).data);
  }
  builder.setInsertionPointAfter(compress);
  for (Value array : filter.getArrays())
    builder.callRuntime(
        "remoraRtShrink",
        {get(array), builder.mul(compress.getEnd(),
                                 getElementSize(getElementTypeOrSelf(array)))});
  define(filter.getCount(), compress.getEnd());
}

/// The offset, in elements of `type`, of a handle's word.
static int64_t getWordOffset(size_t word, Type type) {
  return word * (8 / getElementSize(type));
}

void Bufferizer::copyPack(ext::PackOp pack) {
  if (pack.getValues().empty())
    return define(pack, builder.placeholder(pointer), /*isOwned=*/false);
  int64_t references =
      llvm::count(convertTypes(pack.getValues().getTypes()), pointer);
  define(pack, allocateObject(builder.constant(pack.getValues().size()),
                              pointer, builder.constant(references)));
  Value data = getData(get(pack));
  for (auto [word, value] : llvm::enumerate(takeAll(pack->getOpOperands())))
    builder.store(value, data,
                  builder.constant(getWordOffset(word, value.getType())));
}

void Bufferizer::copyUnpack(ext::UnpackOp unpack) {
  for (auto [word, value, type] : llvm::enumerate(
           unpack.getValues(), convertTypes(unpack.getResultTypes()))) {
    Value loaded = builder.load(type, getData(get(unpack.getHandle())),
                                builder.constant(getWordOffset(word, type)));
    define(value, type == pointer ? retain(loaded) : loaded);
  }
}

void Bufferizer::copyInput(InputOp input) {
  auto loadField = [&](int64_t field) {
    return builder.load(pointer, inputs,
                        builder.constant(2 * input.getNumber() + field));
  };
  for (auto [axis, extent] : llvm::enumerate(input.getExtents()))
    define(extent, builder.load(builder.getI64Type(), loadField(1),
                                builder.constant(axis)));
  defineBorrowed(input.getArray(), loadField(0),
                 builder.count(getAll(input.getExtents())));
}

void Bufferizer::copyOutput(OutputOp output) {
  Value rank = builder.constant(output.getExtents().size());
  Value extents = builder.allocate(rank, builder.getI64Type());
  for (auto [axis, extent] : llvm::enumerate(output.getExtents()))
    builder.store(get(extent), extents, builder.constant(axis));
  builder.callRuntime("remoraRtEmitArray",
                      {builder.constant(builder.getI32Type(), output.getAtom()),
                       rank, extents, get(output.getArray())},
                      {}, /*fails=*/true);
  FreeOp::create(builder, extents);
}

} // namespace remora::nest
