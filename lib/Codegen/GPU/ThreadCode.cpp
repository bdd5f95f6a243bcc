//===- ThreadCode.cpp - The ops of a nest as one thread's code ------------===//

#include "ThreadCode.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::offload {

void ThreadCode::enterCell(ValueRange indices, function_ref<void()> body) {
  cellNumbers = {constant(0)};
  for (const Frame::Level &level : frame.levels) {
    if (level.index) {
      Value index = indices[cellNumbers.size() - 1];
      bind(level.index, index);
      cellNumbers.push_back(
          add(mul(cellNumbers.back(), capture(level.hostExtent)), index));
    }
    for (Operation *op = &level.position->getBlock()->front();
         op != level.unchecked; op = op->getNextNode())
      if (!mayFail(op))
        emitOp(op);
  }
  if (frame.levels.empty())
    return body();
  emitOps(frame.levels.back().unchecked, frame.levels.back().position, [&] {
    body();
    return Values();
  });
}

Value ThreadCode::get(Value value) {
  if (auto found = frame.lifted.find(value); found != frame.lifted.end())
    return readElement(value, {}, {});
  if (Value known = mapping.lookupOrNull(value))
    return known;
  if (Value onHost = frame.findOnHost(value))
    return capture(onHost);
  assert(!device.obstacle.empty() && "a value is used before it is copied");
  return placeholder(value.getType());
}

Values ThreadCode::get(ValueRange values) {
  return llvm::map_to_vector(values, [&](Value value) { return get(value); });
}

Values ThreadCode::getScalars(ValueRange values) {
  Values scalars;
  for (Value value : values)
    if (!isArray(value))
      scalars.push_back(get(value));
  return scalars;
}

void ThreadCode::bindScalars(ValueRange values, ValueRange onDevice) {
  auto next = onDevice.begin();
  for (Value value : values)
    if (!isArray(value))
      bind(value, *next++);
}

Values ThreadCode::emitOps(Operation *first, Operation *last,
                           function_ref<Values()> finish) {
  for (Operation *op = first; op != last; op = op->getNextNode()) {
    auto check = dyn_cast<ext::CheckOp>(op);
    if (!check) {
      emitOp(op);
      continue;
    }
    // A thread that fails goes on with zeros, since others may wait for it.
    Values passed;
    return ifElse(
        get(check.getCondition()),
        [&] { return passed = emitOps(op->getNextNode(), last, finish); },
        [&] {
          recordFailure(check, get(check.getValues()));
          return llvm::map_to_vector(passed, [&](Value value) {
            return placeholder(value.getType());
          });
        });
  }
  return finish();
}

Values ThreadCode::emitRegion(Region &region, ValueRange arguments) {
  bindScalars(region.getArguments(), arguments);
  Operation *terminator = &region.front().back();
  return emitOps(&region.front().front(), terminator,
                 [&] { return getScalars(terminator->getOperands()); });
}

void ThreadCode::emitOp(Operation *op) {
  if (++opCount > cost::mostKernelOps)
    device.refuse("its kernel would be too large");
  if (llvm::any_of(op->getResultTypes(), [](Type type) {
        return nest::isHandle(getElementTypeOrSelf(type));
      }))
    device.refuse("it handles boxes or functions");
  if (!device.obstacle.empty() ||
      (op->getNumResults() && frame.lifted.contains(op->getResult(0))))
    return;

  if (auto loop = dyn_cast<scf::ForOp>(op))
    return emitFor(loop);
  if (auto branch = dyn_cast<scf::IfOp>(op))
    return emitIf(branch);
  if (auto loop = dyn_cast<scf::WhileOp>(op))
    return emitWhile(loop);
  if (llvm::any_of(op->getResults(), isArray))
    return emitArrayOp(op);
  if (auto read = dyn_cast<nest::ReadOp>(op))
    return bind(read, readElement(read.getArray(), get(read.getIndices()),
                                  get(read.getExtents())));
  if (auto reduce = dyn_cast<nest::ReduceOp>(op)) {
    Reduction reduction =
        describe(reduce.getInits(), reduce.getItem(), reduce.getCombine(),
                 reduce.getCommutative());
    Value lower = get(reduce.getLower()), upper = get(reduce.getUpper());
    return bindScalars(op->getResults(),
                       op->getBlock() == cooperativeBlock
                           ? reduceInWarp(reduction, lower, upper)
                           : reduceInThread(reduction, lower, upper));
  }
  if (auto checksOnly = dyn_cast<nest::BuildOp>(op)) {
    forLoop(constant(0), get(checksOnly.getExtent()), 1, {},
            [&](Value index, ValueRange) {
              return emitRegion(checksOnly.getBody(), index);
            });
    return;
  }
  if (!isa<arith::ArithDialect, math::MathDialect>(op->getDialect()))
    return device.refuse(
        isa<func::CallOp>(op) ? "it calls a recursive or very large function"
        : isa<nest::CountOp>(op)
            ? "the sizes of arrays inside it differ from cell to cell"
            : "it handles boxes, functions or input");
  IRMapping operands;
  operands.map(op->getOperands(), get(op->getOperands()));
  bindScalars(op->getResults(), clone(*op, operands)->getResults());
}

bool ThreadCode::areInPlace(ValueRange values) const {
  return llvm::all_of(values, [&](Value value) {
    return !isArray(value) || inPlace.contains(value);
  });
}

nest::Part ThreadCode::getPart(nest::InsertOp insert) {
  nest::Part part = insert.getPart();
  for (nest::Span &span : part)
    for (Value *bound : {&span.start, &span.size})
      *bound = *bound ? get(*bound) : nullptr;
  return part;
}

void ThreadCode::emitInsert(nest::InsertOp insert) {
  auto [pointer, start] = inPlace[insert];
  nest::Part part = getPart(insert);
  Values extents = get(insert.getExtents()), sizes = nest::getSizes(part);
  if (!insert.getSteps())
    return storeCell(insert.getCell(), sizes, pointer,
                     add(start, linearize(get(insert.getIndices()), extents)));
  Value count = constant(1);
  for (Value size : sizes)
    count = mul(count, size);
  forLoop(constant(0), count, 1, {}, [&](Value position, ValueRange) {
    Values inner = delinearize(position, sizes);
    storeAt(readElement(insert.getCell(), inner, sizes), pointer,
            add(start, linearize(locate(part, inner), extents)));
    return Values();
  });
}

void ThreadCode::emitArrayOp(Operation *op) {
  if (auto insert = dyn_cast<nest::InsertOp>(op);
      insert && inPlace.contains(insert)) {
    emitInsert(insert);
  } else if (!isa<nest::BuildOp, nest::StackOp, nest::TableOp, nest::EmptyOp,
                  nest::InsertOp>(op) ||
             isCostly(op) || mayFail(op)) {
    device.refuse(isa<nest::FilterOp, nest::SortOp>(op)
                      ? "each of its cells is filtered or sorted"
                      : "each thread would need an array of its own");
  }
}

void ThreadCode::emitIf(scf::IfOp op) {
  // A branch runs again wherever an array that it gives is read.
  if (!areInPlace(op.getResults()) &&
      (isCostly(op) || mayFail(op) ||
       llvm::any_of(op.getResults(),
                    [&](Value result) { return inPlace.contains(result); })))
    return device.refuse("each thread would need an array of its own");
  auto emitBranch = [&](Region &region) {
    return region.empty() ? Values() : emitRegion(region, {});
  };
  bindScalars(op.getResults(),
              ifElse(
                  get(op.getCondition()),
                  [&] { return emitBranch(op.getThenRegion()); },
                  [&] { return emitBranch(op.getElseRegion()); }));
}

void ThreadCode::emitFor(scf::ForOp loop) {
  if (!areInPlace(loop.getResults()))
    return device.refuse("each thread would need an array of its own");
  Value lower = get(loop.getLowerBound()), upper = get(loop.getUpperBound()),
        step = get(loop.getStep());
  auto copy = scf::ForOp::create(*this, lower, upper, step,
                                 getScalars(loop.getInitArgs()));
  SmallVector<Type> types(copy.getBody()->getArgumentTypes());
  copy.getRegion().getBlocks().clear();
  fill(copy.getRegion(), types, [&](ValueRange arguments) {
    return emitRegion(loop.getRegion(), arguments);
  });
  bindScalars(loop.getResults(), copy.getResults());
}

void ThreadCode::emitWhile(scf::WhileOp loop) {
  if (!areInPlace(loop.getBeforeArguments()) || !areInPlace(loop.getResults()))
    return device.refuse("each thread would need an array of its own");
  Values inits = getScalars(loop.getInits());
  SmallVector<Type> passed(loop.getResultTypes());
  llvm::erase_if(passed, nest::getRank);
  auto copy = scf::WhileOp::create(*this, passed, inits);
  fill(copy.getBefore(), ValueRange(inits), [&](ValueRange state) {
    Values tested = emitRegion(loop.getBefore(), state);
    // The zeros that follow a failure might never end the loop.
    if (mayFail(frame.root))
      tested[0] = both(tested[0], negate(hasFailed()));
    return tested;
  });
  fill(copy.getAfter(), passed,
       [&](ValueRange state) { return emitRegion(loop.getAfter(), state); });
  bindScalars(loop.getResults(), copy.getResults());
}

Value ThreadCode::readStack(ValueRange cells, ValueRange indices,
                            ValueRange extents) {
  auto readCell = [&](Value cell) {
    return readElement(cell, indices.drop_front(), extents.drop_front());
  };
  if (std::optional<int64_t> position = getConstantIntValue(indices.front()))
    return readCell(cells[std::min<uint64_t>(*position, cells.size() - 1)]);
  if (cells.size() == 1)
    return readCell(cells.front());
  return ifElse(
      equal(indices.front(), constant(cells.size() - 1)),
      [&] { return Values{readCell(cells.back())}; },
      [&] {
        return Values{readStack(cells.drop_back(), indices, extents)};
      })[0];
}

Value ThreadCode::readElement(Value array, ValueRange indices,
                              ValueRange extents) {
  Type element = getElementTypeOrSelf(array);
  if (!device.obstacle.empty())
    return placeholder(element);
  if (auto found = frame.lifted.find(array); found != frame.lifted.end()) {
    Value offset = cellNumbers[found->second.rank];
    for (auto [index, extent] : llvm::zip(indices, extents))
      offset = add(mul(offset, extent), index);
    return loadAt(element, capture(found->second.hostArray), offset);
  }
  if (!isArray(array))
    return get(array);
  if (auto found = inPlace.find(array); found != inPlace.end())
    return loadAt(element, found->second.first,
                  add(found->second.second, linearize(indices, extents)));
  if (Value onHost = frame.findOnHost(array))
    return loadAt(element, capture(onHost), linearize(indices, extents));

  Operation *op = array.getDefiningOp();
  auto readYielded = [&](Region &region, unsigned skipped) {
    Operation *yield = &region.front().back();
    return emitOps(&region.front().front(), yield, [&] {
      return Values{readElement(
          yield->getOperand(cast<OpResult>(array).getResultNumber()),
          indices.drop_front(skipped), extents.drop_front(skipped))};
    });
  };
  if (auto stack = dyn_cast_if_present<nest::StackOp>(op);
      stack && !stack.getCells().empty())
    return readStack(stack.getCells(), indices, extents);
  if (auto build = dyn_cast_if_present<nest::BuildOp>(op)) {
    bind(build.getIndex(), indices.front());
    return readYielded(build.getBody(), 1)[0];
  }
  if (auto insert = dyn_cast_if_present<nest::InsertOp>(op)) {
    nest::Part part = getPart(insert);
    return chooseByPart(
        part, indices,
        [&](ValueRange inner) {
          return readElement(insert.getCell(), inner, nest::getSizes(part));
        },
        [&] { return readElement(insert.getArray(), indices, extents); });
  }
  if (auto branch = dyn_cast_if_present<scf::IfOp>(op))
    return ifElse(
        get(branch.getCondition()),
        [&] { return readYielded(branch.getThenRegion(), 0); },
        [&] { return readYielded(branch.getElseRegion(), 0); })[0];
  if (!isa_and_present<nest::EmptyOp, nest::StackOp>(op))
    device.refuse("each thread would need an array of its own");
  return placeholder(element);
}

void ThreadCode::storeCell(Value cell, ValueRange extents, Value pointer,
                           Value offset, int64_t threads) {
  auto storeElement = [&](Value position) {
    storeAt(readElement(cell, delinearize(position, extents), extents), pointer,
            add(offset, position));
  };
  Value size = constant(1);
  for (Value extent : extents)
    size = mul(size, extent);
  std::optional<int64_t> known = getConstantIntValue(size);
  if (threads == 1 && known && *known <= cost::mostElementsInThread) {
    for (int64_t position = 0; position < *known; ++position)
      storeElement(constant(position));
    return;
  }
  forLoop(rem(getThread(), constant(threads)), size, threads, {},
          [&](Value position, ValueRange) {
            storeElement(position);
            return Values();
          });
}

} // namespace remora::offload
