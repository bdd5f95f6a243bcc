//===- Sort.cpp - Kernels for sort and grade ------------------------------===//
//
// A stable merge sort. In each round, every element finds its place in the
// merge of its run with the next or the last by a binary search of that run.
//
//===----------------------------------------------------------------------===//

#include "Planner.h"
#include "remora/Support/Atoms.h"

using namespace mlir;

namespace remora::offload {

/// Whether `a` sorts strictly before `b`. NaN is last.
static Value sortsBefore(Kernel &kernel, Value a, Value b, Atom atom) {
  if (isa<FloatType>(a.getType()))
    return kernel.both(
        arith::CmpFOp::create(kernel, arith::CmpFPredicate::ULT, a, b),
        arith::CmpFOp::create(kernel, arith::CmpFPredicate::ORD, a, a));
  return arith::CmpIOp::create(kernel,
                               isSigned(atom) ? arith::CmpIPredicate::slt
                                              : arith::CmpIPredicate::ult,
                               a, b);
}

/// The first position in the range at which `isBefore` does not hold.
static Value searchRun(Kernel &kernel, Value lower, Value upper,
                       function_ref<Value(Value)> isBefore) {
  Values range = {lower, upper};
  SmallVector<Type> types(ValueRange(range).getTypes());
  auto search = scf::WhileOp::create(kernel, types, range);
  kernel.fill(search.getBefore(), types, [&](ValueRange ends) {
    return nest::concatenate(kernel.less(ends[0], ends[1]), ends);
  });
  kernel.fill(search.getAfter(), types, [&](ValueRange ends) {
    Value middle = kernel.div(kernel.add(ends[0], ends[1]), kernel.constant(2)),
          goesRight = isBefore(middle);
    return Values{kernel.select(goesRight, kernel.add(middle, 1), ends[0]),
                  kernel.select(goesRight, ends[1], middle)};
  });
  return search.getResult(0);
}

/// Merges runs of `hostWidth`. The first of `hostArrays` holds the keys.
static Values mergeRuns(Frame &frame, ValueRange hostArrays, Value hostLength,
                        Value hostWidth, Atom atom) {
  Kernel kernel(frame.device, frame.host, "merge");
  auto pointers = llvm::map_to_vector(hostArrays, [&](Value array) {
    return kernel.addResult(array.getType(), hostLength);
  });
  kernel.forEachGroup(hostLength, 1, [&](Value position) {
    auto read = [&](Value array, Value at) {
      return kernel.loadAt(getElementTypeOrSelf(array), kernel.capture(array),
                           at);
    };
    Value width = kernel.capture(hostWidth),
          length = kernel.capture(hostLength);
    Value start =
        kernel.sub(position, kernel.rem(position, kernel.mul(width, 2)));
    Value middle = kernel.min(kernel.add(start, width), length),
          end = kernel.min(kernel.add(middle, width), length);
    Value isLeft = kernel.less(position, middle),
          key = read(hostArrays[0], position);
    Value found =
        searchRun(kernel, kernel.select(isLeft, middle, start),
                  kernel.select(isLeft, end, middle), [&](Value at) {
                    Value other = read(hostArrays[0], at);
                    return kernel.select(
                        isLeft, sortsBefore(kernel, other, key, atom),
                        kernel.negate(sortsBefore(kernel, key, other, atom)));
                  });
    for (auto [array, pointer] : llvm::zip(hostArrays, pointers))
      kernel.storeAt(read(array, position), pointer,
                     kernel.sub(kernel.add(position, found), middle));
  });
  return kernel.launch();
}

void Planner::planSort(nest::SortOp sort) {
  Value length =
      nest::LengthOp::create(host, host.getI64Type(), sort.getVector());
  Values state = {host.constant(1), sort.getVector()};
  if (sort.getGrade()) {
    Kernel kernel(device, host, "map");
    Value pointer = kernel.addResult(sort.getType(), length);
    kernel.forEachGroup(length, 1, [&](Value position) {
      kernel.storeAt(position, pointer, position);
    });
    state.append(kernel.launch());
  }
  SmallVector<Type> types(ValueRange(state).getTypes());
  auto rounds = scf::WhileOp::create(host, types, state);
  host.fill(rounds.getBefore(), types, [&](ValueRange now) {
    return nest::concatenate(host.less(now[0], length), now);
  });
  host.fill(rounds.getAfter(), types, [&](ValueRange now) {
    return nest::concatenate(host.mul(now[0], 2),
                             mergeRuns(*this, now.drop_front(), length, now[0],
                                       Atom(sort.getAtom())));
  });
  lift(sort.getResult(), rounds.getResults().back());
}

} // namespace remora::offload
