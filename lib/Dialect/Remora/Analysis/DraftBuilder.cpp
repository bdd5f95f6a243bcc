//===- DraftBuilder.cpp - Writes the ops of a draft -----------------------===//

#include "DraftBuilder.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Value DraftBuilder::stretch(Value array, size_t marker, const Shape &shape,
                            Location loc) {
  return MarkOp::create(*this, loc,
                        ArrayType::get(unifier.typeOf(array).getAtom(), shape),
                        array, marker, nullptr);
}

Value DraftBuilder::fillRegion(Region &region, ArrayRef<ArrayType> arguments,
                               llvm::function_ref<Value(Block &)> body) {
  OpBuilder::InsertionGuard guard(*this);
  Location loc = region.getLoc();
  Block *block = createBlock(&region);
  for (ArrayType argument : arguments)
    block->addArgument(argument, loc);
  Value value = body(*block);
  if (value)
    YieldOp::create(*this, loc, value);
  return value;
}

Value DraftBuilder::buildFunction(ArrayRef<ArrayType> parameters, Location loc,
                                  llvm::function_ref<Value(ValueRange)> body) {
  auto op =
      FnOp::create(*this, loc, getPlaceholder(), nullptr, nullptr, nullptr);
  Value result = fillRegion(op.getBody(), parameters, [&](Block &block) {
    return body(block.getArguments());
  });
  if (!result)
    return nullptr;
  op.getResult().setType(
      ArrayType::get(FnType::get(context, parameters, getArrayType(result))));
  return op;
}

Instance &DraftBuilder::startInstance(DefOp source, Location loc) {
  Instance &instance = draft.instances.emplace_back();
  instance.source = source;
  if (source)
    instance.name = source.getDisplayName();
  auto atEnd = OpBuilder::atBlockEnd(draft.scratch->getBody());
  instance.holder =
      DefOp::create(atEnd, loc, "draft", nullptr, getPlaceholder(), nullptr);
  return instance;
}

Value DraftBuilder::buildInstantiation(Value value, ArrayRef<Term> terms,
                                       Location loc) {
  ArrayType type = unifier.typeOf(value);
  auto quantified = cast<QuantifiedType>(type.getAtom());
  ArrayType result = instantiate(quantified, terms).inFrame(type.getShape());
  ArrayAttr attribute = getTermsAttr(context, terms);
  if (quantified.getQuantifier() == Quantifier::Forall)
    return TypeAppOp::create(*this, loc, result, value, attribute);
  return IndexAppOp::create(*this, loc, result, value, attribute);
}

Value DraftBuilder::instantiateFully(Value value, Location loc) {
  while (isPolymorphic(unifier.typeOf(value).getAtom())) {
    std::vector<Term> unknowns;
    for (Sort sort :
         cast<QuantifiedType>(unifier.typeOf(value).getAtom()).getSorts())
      unknowns.push_back(unifier.makeUnknown(sort));
    value = buildInstantiation(value, unknowns, loc);
  }
  return value;
}
