//===- PartPrimitives.cpp - Parts of arrays, and updates ------------------===//

#include "Evaluator.h"
#include "llvm/Support/FormatVariadic.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

namespace {
/// Which cells of an array make up a part.
struct Lattice {
  ArrayRef<int64_t> axes, starts, steps;
  /// 1 for an axis that goes.
  Extents lengths;

  /// The position in the array of the part's cell at `position`.
  int64_t locate(int64_t position) const {
    int64_t offset = 0, stride = 1;
    for (size_t axis = axes.size(); axis-- > 0; stride *= axes[axis]) {
      offset +=
          (starts[axis] + position % lengths[axis] * steps[axis]) * stride;
      position /= lengths[axis];
    }
    return offset;
  }
};
} // namespace

static LogicalResult checkSlice(Machine &machine, int64_t start, int64_t length,
                                int64_t step, int64_t axis) {
  int64_t span = 0, end = 0;
  if (!llvm::MulOverflow(length - 1, step, span) &&
      !llvm::AddOverflow(start, span + 1, end) && start >= 0 && end <= axis)
    return success();
  return machine.fail(
      llvm::formatv(sliceOutOfRangeMessage.data(), start, end, axis).str());
}

Result interpreter::applyPartPrimitive(Machine &machine, const Builtin &builtin,
                                       Arguments cells) {
  const Array &array = cells[0];
  ArrayRef<int64_t> steps = builtin.terms[1], kept = builtin.terms[2],
                    cell = array.getShape().drop_front(steps.size());
  Lattice lattice{array.getShape().take_front(steps.size()),
                  cells[1].getAtoms<int64_t>(),
                  steps,
                  {}};
  const int64_t *nextLength = kept.begin();
  for (auto [axis, start, step] :
       llvm::zip(lattice.axes, lattice.starts, steps)) {
    int64_t length = lattice.lengths.emplace_back(step ? *nextLength++ : 1);
    if (failed(step ? checkSlice(machine, start, length, step, axis)
                    : machine.checkPosition(start, axis)))
      return failure();
  }

  int64_t width = countAtoms(cell);
  if (builtin.primitive->id == PrimitiveId::Part)
    return kept.empty()
               ? array.view(lattice.locate(0) * width, cell)
               : machine.gather(array, join(kept, cell), width,
                                [&](int64_t i) { return lattice.locate(i); });
  const Array &part = cells[2];
  Result result = machine.gather(array, array.getShape(), array.size(),
                                 [](int64_t) { return 0; });
  for (int64_t i = 0; succeeded(result) && i * width < part.size(); ++i)
    result->write(lattice.locate(i) * width, part, i * width, width);
  return result;
}
