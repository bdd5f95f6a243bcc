//===- Overlap.cpp - Values that read the part that they replace ----------===//

#include "remora/Codegen/Common/Updates.h"

using namespace mlir;

namespace remora::nest {

/// The indices of the element of its result that `maker` is computing, if it
/// stores each element just after the one run of a region that takes them.
static Values findElementIndices(Operation *maker) {
  Values indices;
  while (auto build = dyn_cast<BuildOp>(maker)) {
    indices.push_back(build.getIndex());
    Value cell = build.getCells()[0];
    if (!getRank(cell.getType()))
      return indices;
    maker = cell.getDefiningOp();
    if (!maker || maker->getParentOp() != build || maker->getNumResults() != 1)
      return {};
  }
  auto contract = dyn_cast<ContractOp>(maker);
  if (!contract || !contract.getCellExtents().empty())
    return {};
  return concatenate(indices, contract.getFinish().getArguments().drop_back());
}

static bool isOutside(const Polynomial &index, const Span &span,
                      IndexAnalysis &analysis) {
  if (!span.start)
    return false;
  Polynomial distance = index - analysis.get(span.start);
  Polynomial length =
      span.size ? (analysis.getUnclamped(span.size) - 1) * span.step : 0;
  // It may also fall between the items of a strided part.
  return analysis.isNonNegative(distance * -1 - 1) ||
         analysis.isNonNegative(distance - length - 1) ||
         distance.divide(span.step).second.getConstant().value_or(0) != 0;
}

bool isDisjoint(ReadOp read, InsertOp insert) {
  IndexAnalysis analysis;
  return llvm::any_of(llvm::zip(read.getIndices(), insert.getPart()),
                      [&](const auto &axis) {
                        const auto &[index, span] = axis;
                        return isOutside(analysis.get(index), span, analysis);
                      });
}

/// How many of the loops that give `element` are around `read`. It is made
/// before the next of them, or else the number is 0.
static size_t countLevels(ReadOp read, ValueRange element) {
  for (auto [level, index] : llvm::enumerate(element)) {
    if (index.getParentRegion()->isAncestor(read->getParentRegion()))
      continue;
    Operation *loop = index.getParentRegion()->getParentOp(),
              *statement = loop->getBlock()->findAncestorOpInBlock(*read);
    return statement && statement->isBeforeInBlock(loop) ? level : 0;
  }
  return element.size();
}

/// Whether `read` takes from the cell of the part that is about to be made,
/// which may be the very element, or else is in another row.
static bool readsOwnCell(ReadOp read, ArrayRef<Span> part, ValueRange element) {
  element = element.take_front(countLevels(read, element));
  IndexAnalysis analysis;
  auto inner = element.begin();
  for (auto [span, index] : llvm::zip(part, read.getIndices()))
    if (span.size && inner != element.end() &&
        analysis.get(index) != (span.start ? analysis.get(span.start) : 0) +
                                   analysis.get(*inner++) * span.step)
      return false;
  return !element.empty();
}

bool overlaps(Operation *maker, InsertOp insert) {
  Values element = findElementIndices(maker);
  return llvm::any_of(insert.getArray().getUsers(), [&](Operation *user) {
    auto read = dyn_cast<ReadOp>(user);
    return maker->isAncestor(user) &&
           !(read && (readsOwnCell(read, insert.getPart(), element) ||
                      isDisjoint(read, insert)));
  });
}

bool buildsInPlace(InsertOp insert) {
  Value cell = insert.getCell();
  Operation *maker = cell.getDefiningOp();
  return isa_and_present<BuildOp, ContractOp>(maker) &&
         maker->getNextNode() == insert && maker->getNumResults() == 1 &&
         cell.hasOneUse() && !isHandle(getElementTypeOrSelf(cell)) &&
         !overlaps(maker, insert);
}

bool isMostOf(const Polynomial &count, const Polynomial &whole) {
  if (count.isUnwieldy() || whole.isUnwieldy() || whole.getTerms().empty() ||
      !std::ranges::includes(whole.getUnknowns(), count.getUnknowns()))
    return false;
  const auto &[leading, scale] =
      *llvm::max_element(whole.getTerms(), [](const auto &a, const auto &b) {
        return a.first.size() < b.first.size();
      });
  return llvm::any_of(count.getTerms(), [&](const auto &term) {
    return std::ranges::includes(term.first, leading) &&
           term.second > (term.first == leading ? (scale - 1) / 2 : 0);
  });
}

} // namespace remora::nest
