//===- Dependences.cpp - What the steps of a loop share -------------------===//

#include "remora/Codegen/Common/Dependences.h"

using namespace mlir;

namespace remora::nest {

StepAnalysis::StepAnalysis(scf::ForOp loop)
    : step(indices.get(loop.getInductionVar())), loop(loop) {}

StepAnalysis::Access StepAnalysis::describe(ReadOp read) {
  Access access;
  for (Value index : read.getIndices())
    access.push_back(Interval{indices.get(index), indices.get(index)});
  return access;
}

StepAnalysis::Access StepAnalysis::describe(InsertOp insert) {
  Access access;
  for (const Span &span : insert.getPart()) {
    access.emplace_back();
    if (!span.start)
      continue;
    Polynomial first = indices.get(span.start);
    access.back() = {
        first, span.size
                   ? first + (indices.getUnclamped(span.size) - 1) * span.step
                   : first};
  }
  return access;
}

Interval StepAnalysis::getEarlierSteps() {
  return {indices.get(loop.getLowerBound()), step - 1};
}

Interval StepAnalysis::getLaterSteps() {
  return {step + 1, indices.get(loop.getUpperBound()) - 1};
}

std::optional<Polynomial> StepAnalysis::findEnd(const Polynomial &index,
                                                bool isUpper,
                                                const Interval &steps) {
  std::optional<Polynomial> end =
      indices.findBound(index, isUpper, [&](Value value) {
        return value != loop.getInductionVar() && isDefinedIn(value, loop);
      });
  if (!end)
    return std::nullopt;
  // A slope may be a size, as where a vector holds the rows of a matrix.
  Polynomial slope = end->divide(step).first;
  bool rises = indices.isNonNegative(slope);
  if (slope.divide(step).first != 0 ||
      (!rises && !indices.isNonNegative(slope * -1)))
    return std::nullopt;
  return end->substitute(step, rises == isUpper ? steps.last : steps.first);
}

bool StepAnalysis::misses(const Access &access, InsertOp insert,
                          const Interval &steps) {
  return llvm::any_of(
      llvm::zip_equal(access, describe(insert)), [&](const auto &axis) {
        const auto &[taken, written] = axis;
        if (!taken || !written)
          return false;
        std::optional<Polynomial> first = findEnd(written->first, false, steps),
                                  last = findEnd(written->last, true, steps);
        return (first && indices.isNonNegative(*first - taken->last - 1)) ||
               (last && indices.isNonNegative(taken->first - *last - 1));
      });
}

} // namespace remora::nest
