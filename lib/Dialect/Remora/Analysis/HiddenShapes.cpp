//===- HiddenShapes.cpp - A hidden shape, named as a dimension ------------===//
//
// The reference syntax may write `(unbox ($k v b) ...)` where `b` hides a whole
// shape, as the result of its `iota` does. No type says that the rank is 1, so
// that is checked, and the contents move to a box that hides a dimension.
//
//===----------------------------------------------------------------------===//

#include "HiddenShapes.h"
#include "Builtins.h"
#include "Data.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

static Value buildUnbox(ElaborationState &state, Value boxes, Location loc,
                        llvm::function_ref<Value(ArrayRef<Term>, Value)> body) {
  Unifier &unifier = state.unifier;
  auto sigma = cast<QuantifiedType>(unifier.typeOf(boxes).getAtom());
  SmallVector<Variable> universals;
  std::vector<Term> hidden;
  for (Sort sort : sigma.getSorts()) {
    universals.push_back(unifier.makeUniversal(getDefaultName(sort)));
    hidden.push_back(getTerm(state.context, universals.back()));
  }
  auto op = UnboxOp::create(state.builder, loc, state.builder.getPlaceholder(),
                            boxes, getBindsAttr(state.context, universals));
  Value cell = state.builder.fillRegion(
      op.getBody(), instantiate(sigma, hidden),
      [&](Block &block) { return body(hidden, block.getArgument(0)); });
  if (!cell)
    return nullptr;
  op.getResult().setType(
      unifier.typeOf(cell).inFrame(unifier.typeOf(boxes).getShape()));
  return op;
}

/// `value` at `type`, which differs from its own only in shapes that are
/// equal at run time.
static Value restateShapes(ElaborationState &state, Value value, ArrayType type,
                           Location loc) {
  ArrayType own = state.unifier.typeOf(value);
  if (own.getShape() != type.getShape()) {
    Call call{loc, "unbox", {value}};
    value = applyAt(state, PrimitiveId::ReshapeStatic,
                    {own.getAtom(), type.getShape(), own.getShape()}, call);
  }
  if (!value || own.getAtom() == type.getAtom())
    return value;

  if (QuantifiedType sigma = asQuantified(type.getAtom(), Quantifier::Sigma))
    return buildUnbox(
        state, value, loc, [&](ArrayRef<Term> hidden, Value contents) -> Value {
          contents =
              restateShapes(state, contents, instantiate(sigma, hidden), loc);
          if (!contents)
            return nullptr;
          return BoxOp::create(state.builder, loc, ArrayType::get(sigma),
                               contents, getTermsAttr(state.context, hidden));
        });
  auto record = dyn_cast<RecordType>(type.getAtom());
  if (!record)
    return state.reporter.error(
        loc, "the shape that this box hides is in the type of a "
             "function, so it must be named as a shape, with @");
  Value restateOne = state.builder.buildFunction(
      ArrayType::get(own.getAtom()), loc, [&](ValueRange each) {
        return rebuildRecord(state, each[0], record, loc,
                             [&](Value field, ArrayType wanted) {
                               return restateShapes(state, field, wanted, loc);
                             });
      });
  if (!restateOne)
    return nullptr;
  return ApplyOp::create(state.builder, loc, type, restateOne, value);
}

/// Gives an array of `shape`.
static Value assertRankIsOne(ElaborationState &state, const Shape &shape,
                             Location loc) {
  DraftBuilder &builder = state.builder;
  Type integer = builder.getI64Type();
  auto call = [&](PrimitiveId id, ArrayRef<Term> terms,
                  ArrayRef<Entity> arguments) {
    Call application{loc, "unbox", llvm::to_vector<3>(arguments)};
    return applyAt(state, id, terms, application);
  };
  auto reify = [&](const Dim &dim) -> Value {
    return DimOp::create(builder, loc, ArrayType::get(integer),
                         DimAttr::get(state.context, dim));
  };
  StringRef text = "this unbox names a hidden shape as one dimension, but the "
                   "shape has {0}; name it with @";
  Dim length(int64_t(text.size()));
  Value message = ConstantOp::create(
      builder, loc, ArrayType::get(CharType::get(state.context), Shape{length}),
      builder.getI32TensorAttr(SmallVector<int32_t>(text.begin(), text.end())));
  Value rank = reify(shape.getRank());
  Value values =
      call(PrimitiveId::Fill, {integer, Shape{Dim(1)}, Shape()}, {rank});
  Value isOne = call(PrimitiveId::Equal, {integer}, {rank, reify(1)});
  Value checked =
      call(PrimitiveId::Assert, {Type(ArrayType::get(integer)), length, Dim(1)},
           {isOne, message, values, rank});
  return call(PrimitiveId::Fill, {integer, shape, Shape()}, {checked});
}

Value inference::hideLengthInstead(ElaborationState &state, Value boxes,
                                   Location loc) {
  auto sigma = cast<QuantifiedType>(state.unifier.typeOf(boxes).getAtom());
  Variable binder = state.unifier.makeUniversal(getDefaultName(Sort::Dim));
  QuantifiedType hidesLength = quantify(
      Quantifier::Sigma, binder, instantiate(sigma, Term(Shape{Dim(binder)})));
  return buildUnbox(
      state, boxes, loc, [&](ArrayRef<Term> hidden, Value contents) {
        // The count of a vector's atoms is its length, and ravel gives it a
        // name.
        const Shape &shape = std::get<Shape>(hidden[0]);
        Call ravel{loc, "unbox", {assertRankIsOne(state, shape, loc)}};
        Value counted =
            applyAt(state, PrimitiveId::Ravel,
                    {Type(state.builder.getI64Type()), shape}, ravel);
        return buildUnbox(
            state, counted, loc, [&](ArrayRef<Term> length, Value) -> Value {
              Value restated = restateShapes(
                  state, contents, instantiate(hidesLength, length), loc);
              if (!restated)
                return nullptr;
              return BoxOp::create(state.builder, loc,
                                   ArrayType::get(hidesLength), restated,
                                   getTermsAttr(state.context, length));
            });
      });
}
