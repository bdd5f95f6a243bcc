//===- BufferizeArrays.cpp - Where arrays are kept ------------------------===//

#include "Bufferizer.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"

using namespace mlir;

namespace remora::nest {

/// Whether every user of `array` only reads its elements, or copies them.
static bool isOnlyRead(Value array) {
  return llvm::all_of(array.getUses(), [](OpOperand &use) {
    Operation *user = use.getOwner();
    return isa<ReadOp, StackOp>(user) ||
           (isa<YieldOp>(user) &&
            isa<BuildOp, ContractOp>(user->getParentOp())) ||
           (isa<InsertOp>(user) && use.getOperandNumber() == 0);
  });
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
  if (auto chosen = chosenPlaces.find(value); chosen != chosenPlaces.end())
    return buffers[value] = chosen->second;
  if (!isOnlyRead(value) || isHandle(element)) {
    define(value, allocateObject(builder.count(extents), element));
    return buffers[value];
  }
  owned.insert(value);
  return buffers[value] = {{},
                           builder.allocate(builder.count(extents), element),
                           builder.constant(0)};
}

void Bufferizer::defineBorrowed(Value value, Value data, Value count) {
  buffers[value] = {{}, data, builder.constant(0)};
  if (isOnlyRead(value))
    return;
  buffers[value].object = builder.callRuntime(
      "remoraRtBorrow",
      {data, builder.mul(count, getElementSize(getElementTypeOrSelf(value)))},
      pointer, /*fails=*/true);
  owned.insert(value);
}

Bufferizer::Buffer Bufferizer::getCellPlace(const Buffer &array, Value index,
                                            ValueRange cellExtents) {
  for (Value extent : cellExtents)
    index = builder.mul(index, extent);
  return {{}, array.data, builder.add(array.offset, index)};
}

/// Has `cell` built at `where`, if it is made in the block of `user`.
void Bufferizer::chooseCellPlace(Value cell, Operation *user,
                                 const Buffer &where) {
  Operation *maker = cell.getDefiningOp();
  if (!isa_and_present<BuildOp, ContractOp, StackOp, ScanOp>(maker) ||
      maker->getBlock() != user->getBlock() || !isOnlyRead(cell) ||
      !chosenPlaces.try_emplace(cell, where).second)
    return;
  // A stack's own cells are built before it, so they need their places now.
  auto stack = dyn_cast<StackOp>(maker);
  if (!stack || !llvm::all_of(stack.getCellExtents(), [&](Value extent) {
        return !isDefinedIn(extent, user->getParentOp());
      }))
    return;
  for (auto [position, inner] : llvm::enumerate(stack.getCells()))
    if (getRank(inner.getType()))
      chooseCellPlace(inner, stack,
                      getCellPlace(where, builder.constant(position),
                                   getAll(stack.getCellExtents())));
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
  builder.parallel(builder.constant(0), builder.count(extents),
                   [&](Value index) {
                     store(builder.load(element, source.data,
                                        builder.add(source.offset, index)),
                           builder.add(where.offset, index));
                   });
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
  auto [arrays, cellExtents] = placeResults(build, extent);
  // Cells without elements may be too many to step through.
  if (!build.getCellExtents().empty() && isMemoryEffectFree(build)) {
    Value isEmpty;
    for (const Values &extents : cellExtents)
      isEmpty = builder.both(
          isEmpty, builder.equal(builder.count(extents), builder.constant(0)));
    extent = builder.select(isEmpty, builder.constant(0), extent);
  }
  builder.parallel(builder.constant(0), extent, [&](Value index) {
    define(build.getIndex(), index);
    storeCells(build.getBody().front(), arrays, index, cellExtents);
  });
}

void Bufferizer::storeCells(Block &body, ArrayRef<Buffer> arrays, Value index,
                            ArrayRef<Values> cellExtents) {
  ValueRange cells = body.getTerminator()->getOperands();
  SmallVector<Buffer> places;
  for (auto [cell, array, extents] : llvm::zip(cells, arrays, cellExtents))
    chooseCellPlace(cell, body.getTerminator(),
                    places.emplace_back(getCellPlace(array, index, extents)));
  copyBlock(body, [&] {
    for (auto [cell, where, extents] : llvm::zip(cells, places, cellExtents))
      storeCell(cell, where, extents);
    return Values();
  });
}

void Bufferizer::copyContract(ContractOp contract) {
  Values frame = getAll(contract.getFrame());
  auto [arrays, cellExtents] = placeResults(contract, frame);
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
                 storeCells(finish, arrays,
                            builder.linearize(arguments.drop_back(), frame),
                            cellExtents);
                 return Values();
               });
}

void Bufferizer::copyStack(StackOp stack) {
  Values extents = getAll(stack.getCellExtents());
  Buffer array = place(
      stack, concatenate(builder.constant(stack.getCells().size()), extents));
  for (auto [position, cell] : llvm::enumerate(stack.getCells()))
    storeCell(cell, getCellPlace(array, builder.constant(position), extents),
              extents);
}

void Bufferizer::copyRead(ReadOp read) {
  Buffer array = buffers.lookup(read.getArray());
  Values indices = getAll(read.getIndices()),
         extents = getAll(read.getExtents());
  // The normal form undoes the division of an index into a flattened array.
  Value offset;
  if (llvm::any_of(indices, [](Value index) {
        return index.getDefiningOp<arith::RemUIOp>();
      })) {
    IndexAnalysis analysis;
    if (Polynomial joined = analysis.linearize(indices, extents);
        !joined.isUnwieldy())
      offset = analysis.materialize(builder, joined);
  }
  Value element = builder.load(
      read.getType(), array.data,
      builder.add(array.offset,
                  offset ? offset : builder.linearize(indices, extents)));
  define(read, isHandle(read.getType()) ? retain(element) : element);
}

Value Bufferizer::makeUnique(OpOperand &use) {
  return builder.callRuntime("remoraRtMakeUnique", {take(use), builder.site()},
                             pointer, /*fails=*/true);
}

void Bufferizer::copyInsert(InsertOp insert) {
  if (insertsInPlace.contains(insert))
    buffers[insert] = buffers.lookup(insert.getArray());
  else
    define(insert, makeUnique(insert.getArrayMutable()));
  Values extents = getAll(insert.getExtents());
  storeCell(insert.getCell(),
            {{},
             buffers.lookup(insert).data,
             builder.linearize(getAll(insert.getIndices()), extents)},
            ValueRange(extents).drop_front(insert.getIndices().size()),
            /*replaces=*/true);
}

void Bufferizer::copyScan(ScanOp scan) {
  Value extent = get(scan.getExtent());
  // The results share one offset, so each can be built in place only if it is
  // alone.
  if (scan.getNumResults() > 1)
    for (Value result : scan.getResults())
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

void Bufferizer::copyFilter(FilterOp filter) {
  Value extent = get(filter.getExtent()), zero = builder.constant(0);
  Values data;
  for (Value array : filter.getArrays()) {
    define(array, allocateObject(extent, getElementTypeOrSelf(array)));
    data.push_back(buffers.lookup(array).data);
  }
  auto compress = CompressOp::create(builder, builder.getI64Type(), zero,
                                     extent, zero, data);
  copyRegionTo(filter.getBody(), compress.getBody());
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
