//===- Precision.cpp - Conversions that the finished program gets ---------===//

#include "Precision.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

static Value createInstantiated(OpBuilder &builder, Location loc,
                                const Primitive &primitive,
                                ArrayRef<Term> terms) {
  FnType type = primitive.instantiate(builder.getContext(), terms);
  return PrimitiveOp::create(builder, loc, ArrayType::get(type), primitive,
                             terms);
}

Value inference::convertAtoms(OpBuilder &builder, Location loc, Value array,
                              Atom atom) {
  ArrayType from = getArrayType(array);
  auto to =
      ArrayType::get(getAtomType(builder.getContext(), atom), from.getShape());
  return ApplyOp::create(builder, loc, to,
                         createInstantiated(builder, loc, getConversion(atom),
                                            Term(from.getAtom())),
                         array);
}

void inference::checkRealTypes(ModuleOp module, Reporter &reporter) {
  module.walk([&](PrimitiveOp op) {
    const Primitive &primitive = op.getPrimitive();
    if (!primitive.mentionsRealType() || reporter.hasFailed)
      return;
    std::vector<Term> terms = getTerms(op.getTerms());
    auto type = cast<FnType>(getArrayType(op).getAtom());
    if (type == primitive.instantiate(op.getContext(), terms))
      return;
    reporter.error(op.getLoc(),
                   primitive.name + " of " + toSource(type.getParameters()[0]) +
                       " cannot give the " + toSource(type.getResult()) +
                       " that is needed here");
  });
}

static ArrayType inSingles(Type type) {
  return ArrayType::get(Float32Type::get(type.getContext()),
                        cast<ArrayType>(type).getShape());
}

static Value createInSingles(OpBuilder &builder, PrimitiveOp op) {
  std::vector<Term> terms = getTerms(op.getTerms());
  terms[0] = Type(builder.getF32Type());
  return createInstantiated(builder, op.getLoc(), op.getPrimitive(), terms);
}

/// The primitive with an identity that `function` is, or that it only lifts.
static PrimitiveOp findMonoid(Value function) {
  if (auto lambda = function.getDefiningOp<FnOp>()) {
    Block &body = lambda.getBody().front();
    auto call = getYielded(lambda.getBody()).getDefiningOp<ApplyOp>();
    if (!call || !llvm::equal(call.getArguments(), body.getArguments()) ||
        llvm::any_of(body.without_terminator(), [&](Operation &op) {
          return &op != call && !isa<PrimitiveOp>(op);
        }))
      return nullptr;
    function = call.getFunction();
  }
  auto op = function.getDefiningOp<PrimitiveOp>();
  return op && op.getPrimitive().laws.isCommutativeMonoid() ? op : nullptr;
}

/// `function`, which is or lifts `monoid`, on F32.
static Value widenOperator(OpBuilder &builder, Value function,
                           PrimitiveOp monoid) {
  auto lambda = function.getDefiningOp<FnOp>();
  if (!lambda)
    return createInSingles(builder, monoid);
  Location loc = lambda.getLoc();
  ArrayType cell = inSingles(lambda.getBody().getArgument(0).getType());
  FnOp wide = builder.cloneWithoutRegions(lambda);
  wide.getResult().setType(
      ArrayType::get(FnType::get(builder.getContext(), {cell, cell}, cell)));
  OpBuilder::InsertionGuard guard(builder);
  Block *body =
      builder.createBlock(&wide.getBody(), {}, {cell, cell}, {loc, loc});
  Value result =
      ApplyOp::create(builder, loc, cell, createInSingles(builder, monoid),
                      body->getArguments());
  YieldOp::create(builder, loc, result);
  return wide;
}

static bool isShortReduction(ApplyOp op) {
  using enum PrimitiveId;
  auto loop = op.getFunction().getDefiningOp<PrimitiveOp>();
  if (!loop || !llvm::is_contained({Reduce, ReduceFrom, InclusiveScan},
                                   loop.getPrimitive().id))
    return false;
  std::optional<Atom> atom = asBaseAtom(getArrayType(op).getAtom());
  return atom && isShortFloat(*atom) && findMonoid(op.getArguments()[0]);
}

void inference::widenShortReductions(ModuleOp module) {
  SmallVector<ApplyOp> reductions;
  module.walk([&](ApplyOp op) {
    if (isShortReduction(op))
      reductions.push_back(op);
  });
  for (ApplyOp op : reductions) {
    OpBuilder builder(op);
    Location loc = op.getLoc();
    Value loop = op.getFunction(), function = op.getArguments()[0];
    SmallVector<Value> arguments = {
        widenOperator(builder, function, findMonoid(function))};
    for (Value array : op.getArguments().drop_front())
      arguments.push_back(convertAtoms(builder, loc, array, Atom::F32));
    Value total = ApplyOp::create(
        builder, loc, inSingles(op.getType()),
        createInSingles(builder, loop.getDefiningOp<PrimitiveOp>()), arguments);
    op.replaceAllUsesWith(convertAtoms(
        builder, loc, total, *asBaseAtom(getArrayType(op).getAtom())));
    op.erase();
    for (Value replaced : {loop, function})
      if (replaced.use_empty())
        replaced.getDefiningOp()->erase();
  }
}
