//===- Loops.cpp - Primitives that loop -----------------------------------===//
//
// A loop that may be regrouped works on stored values, so that its accumulators
// are like its items. One that is strictly in order carries direct values.
//
//===----------------------------------------------------------------------===//

#include "Eraser.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/TypeUtilities.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

void Eraser::buildOperator(Operation *loop, ComputeOp op) {
  Region &function = op.getFunctions()[0];
  buildBody(
      loop->getRegion(0), getStoredTypes(function.getArgumentTypes()),
      [&](ValueRange arguments) { return eraseOnStored(function, arguments); });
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
  if (!primitive.laws.isCommutativeMonoid() || !atom || !isNumber(*atom))
    return nullptr;
  // The sum of -0.0 and 0.0 is 0.0, so only the former changes no float.
  if (primitive.id == PrimitiveId::Add && isFloat(*atom))
    return FloatAttr::get(op.getType().getAtom(), -0.0);
  return getLandmarkAttr(op.getContext(), *primitive.laws.identity, *atom);
}

Values Eraser::eraseReduce(ComputeOp op, ArrayRef<Term> terms) {
  Values items = getStored(op.getArguments().back()), seeds;
  bool hasSeed = op.getPrimitive().id == PrimitiveId::ReduceFrom;
  // With the first item as its seed, a product would not be one plain loop.
  if (TypedAttr identity =
          hasSeed ? nullptr : findIdentity(op.getFunctions()[0])) {
    seeds = {arith::ConstantOp::create(builder, identity)};
    if (!op.getType().isScalar())
      seeds = replicate(seeds, 0, op.getType());
  } else if (!hasSeed) {
    seeds = getItem(items, indices.createIndex(0));
    items = createViews(ViewKind::Slice, items, indices.createIndex(1),
                        op.getType().inFrame({std::get<Dim>(terms[1])}));
  } else {
    seeds = getStored(op.getArguments()[0]);
    if (!std::get<Shape>(terms[2]).empty())
      seeds = replicate(seeds, 0, op.getType());
  }
  auto reduce = TensorReduceOp::create(builder, ValueRange(seeds).getTypes(),
                                       items, seeds);
  buildOperator(reduce, op);
  return reduce.getResults();
}

Values Eraser::eraseArgExtreme(ComputeOp op) {
  Value source = op.getArguments()[0], vector = getDirect(source)[0];
  bool isMin = op.getPrimitive().id == PrimitiveId::ArgMin;
  // If no item beats the worst value, they all equal it and the answer is 0.
  Value worst = arith::ConstantOp::create(
      builder, getLandmarkAttr(op.getContext(),
                               isMin ? Landmark::Greatest : Landmark::Least,
                               *asBaseAtom(getArrayType(source).getAtom())));
  Values seeds = {worst, indices.createInt(0)};
  Values inputs = {vector, createIota(getArrayType(source).getShape())};
  Types pair(ValueRange(seeds).getTypes());
  auto reduce = TensorReduceOp::create(builder, pair, inputs, seeds);

  auto compare = [&](StringRef name, Value left, Value right) -> Value {
    return ScalarOp::create(builder, builder.getI1Type(), name,
                            getAtomName(source), ValueRange{left, right});
  };
  auto choose = [&](ValueRange arguments) {
    Value best = arguments[0], item = arguments[2];
    Value wins = compare(isMin ? "<" : ">", item, best);
    if (isa<FloatType>(item.getType())) {
      Value isNan = compare("!=", item, item);
      Value isFirstNan =
          arith::AndIOp::create(builder, isNan, compare("=", best, best));
      wins = arith::OrIOp::create(builder, wins, isFirstNan);
    }
    return Values{
        arith::SelectOp::create(builder, wins, item, best),
        arith::SelectOp::create(builder, wins, arguments[3], arguments[1])};
  };
  buildBody(reduce.getBody(), {pair[0], pair[1], pair[0], pair[1]}, choose);
  return {reduce.getResult(1)};
}

Values Eraser::eraseScan(ComputeOp op) {
  bool isAssociative = op.getPrimitive().id == PrimitiveId::InclusiveScan;
  Values seeds = isAssociative ? arrays.createStoredPlaceholder(getArrayType(
                                     getYielded(op.getFunctions()[0])))
                               : getStored(op.getArguments()[0]);
  Values inits = arrays.createEmpty(op.getType());
  auto scan = TensorScanOp::create(builder, ValueRange(inits).getTypes(),
                                   getStored(op.getArguments().back()), seeds,
                                   inits, isAssociative);
  buildOperator(scan, op);
  return scan.getResults();
}

Values Eraser::eraseScatter(ComputeOp op) {
  ValueRange arguments = op.getArguments();
  Values destinations = getDirect(arguments[0]);
  auto scatter = TensorScatterOp::create(
      builder, ValueRange(destinations).getTypes(), getDirect(arguments[1])[0],
      getDirect(arguments[2]), destinations);
  buildOperator(scatter, op);
  return scatter.getResults();
}

Values Eraser::createFor(Value count, ValueRange initial,
                         function_ref<Values(Value, ValueRange)> body) {
  Value zero = indices.createIndex(0), one = indices.createIndex(1);
  auto loop = scf::ForOp::create(builder, zero, count, one, initial);
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(loop.getBody());
  scf::YieldOp::create(builder,
                       body(loop.getInductionVar(), loop.getRegionIterArgs()));
  return loop.getResults();
}

Values Eraser::eraseFold(ComputeOp op) {
  Value source = op.getArguments()[1];
  Region &function = op.getFunctions()[0];
  return createFor(indices.getValue(getArrayType(source).getShape().getDim(0)),
                   getDirect(op.getArguments()[0]),
                   [&](Value position, ValueRange carried) {
                     Values arguments =
                         arrays.toDirect(getItem(getDirect(source), position),
                                         getArrayType(function.getArgument(0)));
                     llvm::append_range(arguments, carried);
                     return eraseRegion(function, arguments);
                   });
}

Values Eraser::eraseIterate(ComputeOp op) {
  return createFor(indices.toIndex(getDirect(op.getArguments()[0])[0]),
                   getDirect(op.getArguments()[1]),
                   [&](Value, ValueRange carried) {
                     return eraseRegion(op.getFunctions()[0], carried);
                   });
}

Values Eraser::eraseWhile(ComputeOp op) {
  Values initial = getDirect(op.getArguments());
  Types types(ValueRange(initial).getTypes());
  auto loop = scf::WhileOp::create(builder, types, initial);
  OpBuilder::InsertionGuard guard(builder);
  auto enter = [&](Region &region) {
    return builder
        .createBlock(&region, {}, types,
                     SmallVector<Location>(types.size(), op.getLoc()))
        ->getArguments();
  };
  ValueRange state = enter(loop.getBefore());
  scf::ConditionOp::create(builder, eraseRegion(op.getFunctions()[0], state)[0],
                           state);
  state = enter(loop.getAfter());
  scf::YieldOp::create(builder, eraseRegion(op.getFunctions()[1], state));
  return loop.getResults();
}
