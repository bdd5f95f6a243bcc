//===- Loops.cpp - Primitives that loop -----------------------------------===//
//
// A loop that may be regrouped works on stored values, so that its accumulators
// are like its items. One that is strictly in order carries direct values.
//
//===----------------------------------------------------------------------===//

#include "Loops.h"
#include "Builders.h"
#include "Regions.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/Matchers.h"
#include "mlir/IR/TypeUtilities.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

static void buildOperator(ErasureState &state, Operation *loop, ComputeOp op) {
  Region &function = op.getFunctions()[0];
  buildBody(state.builder, loop->getRegion(0),
            state.arrays.getStoredTypes(function.getArgumentTypes()),
            [&](ValueRange arguments) {
              return eraseOnStored(state, function, arguments);
            });
}

/// The identity of `function`, if that is one primitive that has one.
static TypedAttr findIdentity(Region &function) {
  auto op = getYielded(function).getDefiningOp<ComputeOp>();
  if (!op || !llvm::hasNItems(function.front(), 2) ||
      !std::ranges::is_permutation(Values(op.getArguments()),
                                   Values(function.getArguments().begin(),
                                          function.getArguments().end())))
    return nullptr;
  const Primitive &primitive = op.getPrimitive();
  std::optional<Atom> atom = asBaseAtom(op.getType().getAtom());
  if (!primitive.laws.isCommutativeMonoid() || !atom || !isReal(*atom))
    return nullptr;
  // The sum of -0.0 and 0.0 is 0.0, so only the former changes no float.
  if (primitive.id == PrimitiveId::Add && isFloat(*atom))
    return FloatAttr::get(op.getType().getAtom(), -0.0);
  return getLandmarkAttr(op.getContext(), *primitive.laws.identity, *atom);
}

Values erasure::eraseReduce(ErasureState &state, ComputeOp op,
                            ArrayRef<Term> terms) {
  Values items = state.values.getStored(op.getArguments().back()), seeds;
  bool hasSeed = op.getPrimitive().id == PrimitiveId::ReduceFrom;
  // With the first item as its seed, a product would not be one plain loop.
  if (TypedAttr identity =
          hasSeed ? nullptr : findIdentity(op.getFunctions()[0])) {
    seeds = {arith::ConstantOp::create(state.builder, identity)};
    if (!op.getType().isScalar())
      seeds = replicate(state, seeds, 0, op.getType());
  } else if (!hasSeed) {
    seeds = getItem(state, items, state.indices.createIndex(0));
    items =
        createViews(state, ViewKind::Slice, items, state.indices.createIndex(1),
                    op.getType().inFrame({std::get<Dim>(terms[1])}));
  } else {
    seeds = state.values.getStored(op.getArguments()[0]);
    if (!std::get<Shape>(terms[2]).empty())
      seeds = replicate(state, seeds, 0, op.getType());
  }
  auto reduce = TensorReduceOp::create(
      state.builder, ValueRange(seeds).getTypes(), items, seeds);
  buildOperator(state, reduce, op);
  return reduce.getResults();
}

Values erasure::eraseArgExtreme(ErasureState &state, ComputeOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  Value source = op.getArguments()[0],
        vector = state.values.getDirect(source)[0];
  bool isMin = op.getPrimitive().id == PrimitiveId::ArgMin;
  // If no item beats the worst value, they all equal it and the answer is 0.
  Value worst = arith::ConstantOp::create(
      builder, getLandmarkAttr(op.getContext(),
                               isMin ? Landmark::Greatest : Landmark::Least,
                               *asBaseAtom(getArrayType(source).getAtom())));
  Values seeds = {worst, state.indices.createInt(0)};
  Values inputs = {vector, createIota(state, getArrayType(source).getShape())};
  Types pair(ValueRange(seeds).getTypes());
  auto reduce = TensorReduceOp::create(builder, pair, inputs, seeds);

  auto compare = [&](StringRef name, Value left, Value right) -> Value {
    return ScalarOp::create(builder, builder.getI1Type(), name,
                            getAtomName(source), ValueRange{left, right});
  };
  auto choose = [&](ValueRange arguments) {
    Value best = arguments[0], bestPosition = arguments[1];
    Value item = arguments[2], position = arguments[3];
    Value wins = compare(isMin ? "<" : ">", item, best);
    if (isa<FloatType>(item.getType())) {
      Value isNan = compare("!=", item, item);
      Value isFirstNan =
          arith::AndIOp::create(builder, isNan, compare("=", best, best));
      wins = arith::OrIOp::create(builder, wins, isFirstNan);
    }
    return Values{
        arith::SelectOp::create(builder, wins, item, best),
        arith::SelectOp::create(builder, wins, position, bestPosition)};
  };
  buildBody(builder, reduce.getBody(), {pair[0], pair[1], pair[0], pair[1]},
            choose);
  return {reduce.getResult(1)};
}

Values erasure::eraseScan(ErasureState &state, ComputeOp op) {
  bool isAssociative = op.getPrimitive().id == PrimitiveId::InclusiveScan;
  Values seeds = isAssociative
                     ? state.arrays.createStoredPlaceholder(
                           getArrayType(getYielded(op.getFunctions()[0])))
                     : state.values.getStored(op.getArguments()[0]);
  Values inits = state.arrays.createEmpty(op.getType());
  auto scan =
      TensorScanOp::create(state.builder, ValueRange(inits).getTypes(),
                           state.values.getStored(op.getArguments().back()),
                           seeds, inits, isAssociative);
  buildOperator(state, scan, op);
  return scan.getResults();
}

Values erasure::eraseScatter(ErasureState &state, ComputeOp op) {
  ValueRange arguments = op.getArguments();
  Values destinations = state.values.getDirect(arguments[0]);
  auto scatter = TensorScatterOp::create(
      state.builder, ValueRange(destinations).getTypes(),
      state.values.getDirect(arguments[1])[0],
      state.values.getDirect(arguments[2]), destinations);
  buildOperator(state, scatter, op);
  return scatter.getResults();
}

Values erasure::eraseFold(ErasureState &state, ComputeOp op) {
  Value source = op.getArguments()[1];
  Region &function = op.getFunctions()[0];
  return createFor(
      state, state.indices.getValue(getArrayType(source).getShape().getDim(0)),
      state.values.getDirect(op.getArguments()[0]),
      [&](Value position, ValueRange carried) {
        Values arguments = state.arrays.toDirect(
            getItem(state, state.values.getDirect(source), position),
            getArrayType(function.getArgument(0)));
        llvm::append_range(arguments, carried);
        return eraseRegion(state, function, arguments);
      });
}

Values erasure::eraseIterate(ErasureState &state, ComputeOp op) {
  return createFor(
      state,
      state.indices.toIndex(state.values.getDirect(op.getArguments()[0])[0]),
      state.values.getDirect(op.getArguments()[1]),
      [&](Value, ValueRange carried) {
        return eraseRegion(state, op.getFunctions()[0], carried);
      });
}

/// How many steps lead from `first` to just before `end`.
static Value countSteps(ErasureState &state, Value first, Value end,
                        Value step) {
  ImplicitLocOpBuilder &builder = state.builder;
  Value zero = state.indices.createInt(0), one = state.indices.createInt(1);
  auto compare = [&](arith::CmpIPredicate predicate, Value left, Value right) {
    return builder.createOrFold<arith::CmpIOp>(predicate, left, right);
  };
  auto choose = [&](Value condition, Value ifTrue, Value ifFalse) {
    return builder.createOrFold<arith::SelectOp>(condition, ifTrue, ifFalse);
  };
  auto subtract = [&](Value left, Value right) {
    return builder.createOrFold<arith::SubIOp>(left, right);
  };
  createCheck(builder, builder.getLoc(),
              compare(arith::CmpIPredicate::ne, step, zero), zeroStepMessage);
  Value rises = compare(arith::CmpIPredicate::sgt, step, zero);
  Value low = choose(rises, first, end), high = choose(rises, end, first);
  // The division must be safe even where it is moved above the check.
  Value stride = builder.createOrFold<arith::MaxUIOp>(
      choose(rises, step, subtract(zero, step)), one);
  Value count = builder.createOrFold<arith::AddIOp>(
      builder.createOrFold<arith::DivUIOp>(subtract(subtract(high, low), one),
                                           stride),
      one);
  return choose(compare(arith::CmpIPredicate::slt, low, high), count, zero);
}

Values erasure::eraseFor(ErasureState &state, ComputeOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  Indices &indices = state.indices;
  Values operands = state.values.getDirect(op.getArguments());
  Value first = operands[0], end = operands[1], step = operands[2];
  ValueRange initial = ValueRange(operands).drop_front(3);
  auto runBody = [&](Value index, ValueRange carried) {
    Values arguments = {index};
    llvm::append_range(arguments, carried);
    return eraseRegion(state, op.getFunctions()[0], arguments);
  };
  if (matchPattern(step, m_One()))
    return createFor(state, indices.toIndex(first), indices.toIndex(end),
                     initial, [&](Value index, ValueRange carried) {
                       return runBody(indices.toInt(index), carried);
                     });
  return createFor(
      state, indices.toIndex(countSteps(state, first, end, step)), initial,
      [&](Value count, ValueRange carried) {
        Value distance =
            builder.createOrFold<arith::MulIOp>(indices.toInt(count), step);
        return runBody(builder.createOrFold<arith::AddIOp>(first, distance),
                       carried);
      });
}

Values erasure::eraseWhile(ErasureState &state, ComputeOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  Values initial = state.values.getDirect(op.getArguments());
  Types types(ValueRange(initial).getTypes());
  auto loop = scf::WhileOp::create(builder, types, initial);
  OpBuilder::InsertionGuard guard(builder);
  auto enter = [&](Region &region) {
    return builder
        .createBlock(&region, {}, types,
                     SmallVector<Location>(types.size(), op.getLoc()))
        ->getArguments();
  };
  ValueRange carried = enter(loop.getBefore());
  scf::ConditionOp::create(
      builder, eraseRegion(state, op.getFunctions()[0], carried)[0], carried);
  carried = enter(loop.getAfter());
  scf::YieldOp::create(builder,
                       eraseRegion(state, op.getFunctions()[1], carried));
  return loop.getResults();
}
