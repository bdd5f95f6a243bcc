//===- BufferizeUpdates.cpp - Updates in place ----------------------------===//

#include "Bufferizer.h"

using namespace mlir;

namespace remora::nest {

bool Bufferizer::canOverwrite(const Chain &chain) const {
  if (!unshared.contains(chain.start))
    return false;
  std::optional<Chain> next = findNextChain(chain.start);
  return next && next->result == chain.result;
}

void Bufferizer::startChains(Operation *statement) {
  // `use` is null for a branch, which tests an array only if it updates it.
  auto start = [&](const std::optional<Chain> &chain, OpOperand *use) {
    if (!chain || chained.contains(chain->result))
      return;
    Value array = chain->start, result = chain->result;
    if (canOverwrite(*chain)) {
      buffers[result] = buffers.lookup(array);
      if (owners.erase(array))
        owners[result] = result.getParentBlock();
    } else if (use && !chain->inserts.empty()) {
      define(result, builder.callRuntime("remoraRtMakeUnique",
                                         {take(*use), builder.site()}, pointer,
                                         /*fails=*/true));
    } else {
      return;
    }
    unshared.insert(result);
    chained.insert_range(chain->versions);
    for (Value version : chain->versions)
      buffers[version] = buffers.lookup(result);
  };
  if (isa<scf::IfOp>(statement)) {
    for (Value result : dropChained(statement->getResults()))
      start(findChainTo(result), nullptr);
    return;
  }
  for (OpOperand &use : statement->getOpOperands())
    if (getRank(use.get().getType()))
      start(findChain(use), &use);
}

Bufferizer::Buffer Bufferizer::getPartPlace(InsertOp insert) {
  Values extents = getAll(insert.getExtents());
  Buffer array = buffers.lookup(insert),
         place = getCellPlace(array, getAll(insert.getIndices()), extents);
  Part part = insert.getPart();
  // Whole axes after one run of items leave no gap.
  const Span *firstKept =
      llvm::find_if(part, [](const Span &span) { return span.size; });
  size_t dropped = firstKept - part.begin();
  if (insert.getSizes().empty() ||
      (array.strides.empty() && dropped + 1 == insert.getIndices().size() &&
       firstKept->step == 1))
    return place;

  Values strides = array.strides;
  if (strides.empty()) {
    strides.assign(extents.size(), builder.constant(1));
    for (size_t axis = extents.size() - 1; axis > 0; --axis)
      strides[axis - 1] = builder.mul(strides[axis], extents[axis]);
  }
  place.strides.clear();
  for (auto [span, stride] : llvm::zip(part, strides))
    if (span.size)
      place.strides.push_back(builder.mul(stride, span.step));
  return place;
}

void Bufferizer::buildInPlace(InsertOp insert) {
  startChains(insert);
  chosenPlaces[insert.getCell()] = getPartPlace(insert);
  // If the array was copied, its old memory may be gone.
  Value array = insert.getArray();
  Buffer old = buffers.lookup(array);
  buffers[array] = buffers.lookup(insert);
  copyOp(*insert.getCell().getDefiningOp());
  buffers[array] = old;
}

void Bufferizer::copyInsert(InsertOp insert) {
  if (!buildsInPlace(insert))
    storeCell(insert.getCell(), getPartPlace(insert),
              getAll(getSizes(insert.getPart())), /*replaces=*/true);
}

} // namespace remora::nest
