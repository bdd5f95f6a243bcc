//===- RaiseStructured.cpp - Linalg's ops to the array form ---------------===//
//
// The result is built element by element, so the output's indexing map is run
// backward: from an element to the iterations that write it.
//
//===----------------------------------------------------------------------===//

#include "Raiser.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

Value Raiser::evaluate(AffineExpr expression, ValueRange indices) {
  if (auto index = dyn_cast<AffineDimExpr>(expression))
    return indices[index.getPosition()];
  if (auto constant = dyn_cast<AffineConstantExpr>(expression))
    return builder.constant(constant.getValue());
  auto binary = cast<AffineBinaryOpExpr>(expression);
  Value a = evaluate(binary.getLHS(), indices),
        b = evaluate(binary.getRHS(), indices);
  switch (expression.getKind()) {
  case AffineExprKind::Add:
    return builder.add(a, b);
  case AffineExprKind::Mul:
    return builder.mul(a, b);
  case AffineExprKind::CeilDiv:
    return arith::CeilDivSIOp::create(builder, a, b);
  default:
    Value quotient = arith::FloorDivSIOp::create(builder, a, b);
    return expression.getKind() == AffineExprKind::Mod
               ? builder.sub(a, builder.mul(quotient, b))
               : quotient;
  }
}

namespace {
/// How the iterations that write an element follow from its position.
struct OutputInverse {
  /// An axis gives the index of `loop`, by which its own index grows `step` at
  /// a time. With no loop, its index is only compared.
  struct Solution {
    unsigned axis;
    std::optional<unsigned> loop = std::nullopt;
    int64_t step = 1;
  };

  /// Nothing if an index is not a sum of positive multiples.
  static std::optional<OutputInverse> of(AffineMap output);

  /// In an order in which each needs only those before it, and `searched`.
  SmallVector<Solution> solutions;
  /// The loops that the output depends on but that no axis gives, and those
  /// that it does not depend on.
  SmallVector<unsigned> searched, reduced;
};
} // namespace

std::optional<OutputInverse> OutputInverse::of(AffineMap output) {
  OutputInverse inverse;
  unsigned rank = output.getNumDims();
  SmallVector<unsigned> axes;
  for (bool isAlone : {true, false})
    for (auto [axis, index] : llvm::enumerate(output.getResults()))
      if (isa<AffineDimExpr>(index) == isAlone)
        axes.push_back(axis);
  llvm::SmallBitVector isKnown(rank);
  for (unsigned axis : axes) {
    AffineExpr index = output.getResult(axis);
    bool isLinear = true;
    index.walk([&](AffineExpr part) {
      isLinear &= !isa<AffineBinaryOpExpr>(part) ||
                  part.getKind() == AffineExprKind::Add ||
                  part.getKind() == AffineExprKind::Mul;
    });
    if (!isLinear || !index.isPureAffine())
      return std::nullopt;
    Solution &solution = inverse.solutions.emplace_back(Solution{axis});
    for (unsigned loop = 0; loop < rank; ++loop) {
      if (isKnown[loop] || !index.isFunctionOfDim(loop))
        continue;
      isKnown.set(loop);
      if (solution.loop) {
        inverse.searched.push_back(loop);
        continue;
      }
      SmallVector<int64_t> origin(rank), unit(rank);
      unit[loop] = 1;
      solution = {axis, loop,
                  output.compose(unit)[axis] - output.compose(origin)[axis]};
      if (solution.step <= 0)
        return std::nullopt;
    }
  }
  llvm::append_range(inverse.reduced, isKnown.flip().set_bits());
  return inverse;
}

/// The op that ends the body by combining the one accumulator with a term, if
/// that op has an identity and the reduction may therefore be regrouped.
static Operation *findCombiner(linalg::LinalgOp op) {
  Value total = op.getBlock()->getArguments().back();
  Operation *last = op.getBlock()->back().getOperand(0).getDefiningOp();
  bool isCombiner = op.getNumDpsInits() == 1 && last && last->hasOneUse() &&
                    last->getBlock() == op.getBlock() && total.hasOneUse() &&
                    *total.user_begin() == last &&
                    last->hasTrait<OpTrait::IsCommutative>() &&
                    total.getType().isIntOrFloat();
  return isCombiner && arith::getNeutralElement(last) ? last : nullptr;
}

/// The loops of one structured op.
class Raiser::StructuredNest {
public:
  StructuredNest(Raiser &raiser, linalg::LinalgOp op, OutputInverse inverse)
      : raiser(raiser), builder(raiser.builder), op(op),
        output(op.getIndexingMapsArray().back()), inverse(std::move(inverse)),
        extents(op.getNumLoops()), indices(op.getNumLoops()) {
    for (OpOperand &operand : op->getOpOperands())
      for (auto [expression, extent] :
           llvm::zip(op.getMatchingIndexingMap(&operand).getResults(),
                     raiser.get(operand.get()).extents))
        if (auto loop = dyn_cast<AffineDimExpr>(expression))
          extents[loop.getPosition()] = extent;
  }

  /// The results' elements at `position`.
  Values compute(ValueRange position) {
    auto inits = llvm::map_to_vector(op.getDpsInits(), [&](Value init) {
      return raiser.read(raiser.get(init), position);
    });
    return repeat(inverse.searched, inits, [&](ValueRange totals) {
      Value isWritten = solve(position);
      if (!isWritten)
        return accumulate(totals);
      return builder.ifElse(
          isWritten, [&] { return accumulate(totals); },
          [&] { return Values(totals); });
    });
  }

private:
  /// Sets the indices that `position` gives. Returns whether they are in range,
  /// or null if they always are.
  Value solve(ValueRange position) {
    Value isWritten;
    for (auto [axis, loop, step] : inverse.solutions) {
      AffineExpr index = output.getResult(axis);
      if (loop && isa<AffineDimExpr>(index)) {
        indices[*loop] = position[axis];
        continue;
      }
      if (loop)
        indices[*loop] = builder.constant(0);
      Value rest = builder.sub(position[axis], raiser.evaluate(index, indices));
      if (loop) {
        isWritten = builder.both(
            isWritten,
            arith::CmpIOp::create(builder, arith::CmpIPredicate::ult, rest,
                                  builder.mul(extents[*loop], step)));
        if (step == 1) {
          indices[*loop] = rest;
          continue;
        }
        rest = builder.max(rest, builder.constant(0));
        indices[*loop] = builder.div(rest, builder.constant(step));
        rest = builder.rem(rest, builder.constant(step));
      }
      isWritten =
          builder.both(isWritten, builder.equal(rest, builder.constant(0)));
    }
    return isWritten;
  }

  /// Runs `body` on each value of `loops`, in order.
  Values repeat(ArrayRef<unsigned> loops, ValueRange totals,
                function_ref<Values(ValueRange)> body) {
    if (loops.empty())
      return body(totals);
    return builder.forLoop(builder.constant(0), extents[loops[0]], 1, totals,
                           [&](Value index, ValueRange current) {
                             indices[loops[0]] = index;
                             return repeat(loops.drop_front(), current, body);
                           });
  }

  /// A reduction over the values of `loop`.
  Values reduce(unsigned loop, ValueRange totals, function_ref<Values()> item,
                function_ref<Values(ValueRange)> combine) {
    auto getItem = [&](Value index) {
      indices[loop] = index;
      return item();
    };
    return builder
        .reduce(builder.constant(0), extents[loop], totals, getItem, combine)
        .getResults();
  }

  /// Combines into `total` the terms that the body gives `combiner`.
  Value reduceTerms(ArrayRef<unsigned> loops, Value total,
                    Operation *combiner) {
    Value identity =
        arith::ConstantOp::create(builder, *arith::getNeutralElement(combiner));
    auto getItem = [&]() -> Values {
      if (loops.size() > 1)
        return {reduceTerms(loops.drop_front(), identity, combiner)};
      raiser.skipped.insert(combiner);
      raiser.arrays[combiner->getResult(0)] = {identity};
      runBody(readInputs(), identity);
      bool isLeft =
          combiner->getOperand(0) == op.getBlock()->getArguments().back();
      return raiser.getScalars(combiner->getOperand(isLeft));
    };
    return reduce(loops.front(), total, getItem, [&](ValueRange operands) {
      Operation *copy = builder.clone(*combiner);
      copy->setOperands(operands);
      return Values{copy->getResult(0)};
    })[0];
  }

  Values accumulate(ValueRange totals) {
    ArrayRef<unsigned> loops = inverse.reduced;
    SmallVector<Type> types(op.getBlock()->getArgumentTypes());
    if (isa<linalg::ReduceOp>(op) && loops.size() == 1 &&
        llvm::none_of(types, isHandle) &&
        ArrayRef(types).take_front(op.getNumDpsInputs()) ==
            ArrayRef(types).drop_front(op.getNumDpsInputs()))
      return reduce(
          loops.front(), totals, [&] { return readInputs(); },
          [&](ValueRange operands) {
            return runBody(operands.take_back(totals.size()),
                           operands.take_front(totals.size()));
          });
    if (Operation *combiner = loops.empty() ? nullptr : findCombiner(op))
      return {reduceTerms(loops, totals[0], combiner)};
    return repeat(loops, totals, [&](ValueRange current) {
      return runBody(readInputs(), current);
    });
  }

  Values readInputs() {
    return llvm::map_to_vector(op.getDpsInputOperands(), [&](OpOperand *input) {
      AffineMap map = op.getMatchingIndexingMap(input);
      Values position =
          llvm::map_to_vector(map.getResults(), [&](AffineExpr index) {
            return raiser.evaluate(index, indices);
          });
      Array array = raiser.get(input->get());
      // This is all that shows a choice between two arrays to have their shape.
      if (map.isIdentity() && holds<arith::SelectOp>(*op.getBlock()))
        array.extents = extents;
      return raiser.read(array, position);
    });
  }

  Values runBody(ValueRange inputs, ValueRange outputs) {
    op.getBlock()->walk([&](linalg::IndexOp index) {
      if (index->getParentOfType<linalg::LinalgOp>() == op) {
        raiser.skipped.insert(index);
        raiser.arrays[index] = {indices[index.getDim()]};
      }
    });
    auto arguments =
        llvm::map_to_vector<2>(concatenate(inputs, outputs),
                               [](Value scalar) { return Array{scalar}; });
    return llvm::map_to_vector(
        raiser.raiseBlock(*op.getBlock(), arguments),
        [](const Array &scalar) { return scalar.value; });
  }

  Raiser &raiser;
  LoopBuilder &builder;
  linalg::LinalgOp op;
  AffineMap output;
  OutputInverse inverse;
  Values extents, indices;
};

Raiser::Arrays Raiser::raiseStructured(linalg::LinalgOp op) {
  if (!op.hasPureTensorSemantics() || !op->getNumResults())
    return reject(*op);
  SmallVector<AffineMap> maps = op.getIndexingMapsArray();
  std::optional<OutputInverse> inverse = OutputInverse::of(maps.back());
  if (!inverse ||
      !llvm::all_equal(ArrayRef(maps).take_back(op.getNumDpsInits())))
    return reject(*op);
  StructuredNest nest(*this, op, std::move(*inverse));
  Values frame = get(op.getDpsInits()[0]).extents;
  Values results = builder.build(
      frame, {}, [&](ValueRange position) { return nest.compute(position); });
  return llvm::map_to_vector<2>(
      results, [&](Value result) { return Array{result, frame}; });
}

} // namespace remora::nest
