//===- EinsumOps.cpp - Verifiers of einsum and broadcasting ---------------===//

#include "remora/Dialect/Remora/IR/EinsumOps.h"
#include "RuleChecker.h"
#include "mlir/IR/Builders.h"

using namespace mlir;
using namespace remora;

#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/EinsumOps.cpp.inc"

void EinsumOp::build(OpBuilder &builder, OperationState &state,
                     const SizedEinsum &einsum, ValueRange arrays,
                     StringRef reduction, StringRef product) {
  std::vector<Term> terms(einsum.sizes.begin(), einsum.sizes.end());
  build(builder, state,
        ArrayType::get(getArrayType(arrays[0]).getAtom(), einsum.getResult()),
        einsum.spec.str(), arrays, ValueRange(), reduction, product,
        remora::getTermsAttr(builder.getContext(), terms));
}

SizedEinsum EinsumOp::getEinsum() {
  SizedEinsum einsum{llvm::cantFail(EinsumSpec::parse(getSpec())), {}};
  for (auto size : getTermsAttr().getAsRange<ShapeAttr>())
    einsum.sizes.push_back(size.getValue());
  return einsum;
}

const Primitive *EinsumOp::findOperator(StringRef name) {
  const Primitive *primitive = findPrimitive(name);
  return primitive && primitive->laws.isCommutativeMonoid() ? primitive
                                                            : nullptr;
}

LogicalResult EinsumOp::verify() {
  RuleChecker check{*this, "T-Einsum"};
  llvm::Expected<EinsumSpec> spec = EinsumSpec::parse(getSpec());
  if (!spec)
    return check(llvm::toString(spec.takeError()));
  if (spec->operands.size() != getArrays().size())
    return check("the spec has " + Twine(spec->operands.size()) + " operands");
  for (StringRef name : {getReduction(), getProduct()})
    if (!findOperator(name))
      return check(name + " is not a primitive with an identity");
  if (!getFunctions().empty() && (getFunctions().size() != 2 || getTerms()))
    return check("only the implicit form has functions, and then two");
  if (!getTerms() || !check.isExplicit())
    return success();

  auto [parsed, sizes] = getEinsum();
  if (!llvm::equal(parsed.labels, sizes,
                   [](const EinsumSpec::Label &label, const Shape &size) {
                     return label.isRow ||
                            (size.size() == 1 && size.hasKnownRank());
                   }))
    return check("the terms do not match the labels");
  Type atom = getArrayType(*this).getAtom();
  for (auto [slot, array] : llvm::zip(parsed.operands, getArrays()))
    if (failed(check.expect(
            "an operand", array.getType(),
            ArrayType::get(atom, parsed.instantiate(slot, sizes)))))
      return failure();
  for (auto [name, isNeeded] :
       {std::pair(getReduction(), parsed.needsIdentity()),
        std::pair(getProduct(), parsed.multiplies())})
    if (isNeeded && !findOperator(name)->atoms.includes(AtomSet::of(atom)))
      return check(name + " is not defined on " + toSource(atom));
  return check.expectResult(
      ArrayType::get(atom, parsed.instantiate(parsed.result, sizes)));
}

LogicalResult MarkOp::verify() {
  RuleChecker check{*this, "T-Mark"};
  if (getMarker() > (getBases() ? getBases()->size() : uint64_t(maxRank)))
    return check("the marker is past the last axis");
  if (!getBases())
    return success();
  for (StringRef tag : getBases()->getAsValueRange<StringAttr>())
    if (!llvm::all_of(tag, [](char c) { return llvm::isAlnum(c) || c == '_'; }))
      return check("a tag is letters, digits and _");
  return success();
}
