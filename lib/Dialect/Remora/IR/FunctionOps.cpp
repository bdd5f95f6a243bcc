//===- FunctionOps.cpp - Verifiers of definitions, functions and calls ----===//

#include "RuleChecker.h"
#include "remora/Dialect/Remora/IR/Library.h"
#include "remora/Dialect/Remora/IR/Rules.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"

using namespace mlir;
using namespace remora;

bool DefOp::isAbstraction() {
  Block &block = getBody().front();
  return llvm::hasNItems(block, 2) &&
         isa<FnOp, TypeFnOp, IndexFnOp>(block.front());
}

LogicalResult DefOp::verify() {
  RuleChecker check{*this, "T-Def"};
  if (failed(check.expectRegions(0)))
    return failure();
  if (!check.isExplicit() || isa<UnknownType>(getType()))
    return success();
  return check.expect("the body", getYielded(getBody()).getType(), getType());
}

LogicalResult RefOp::verifySymbolUses(SymbolTableCollection &symbols) {
  RuleChecker check{*this, "T-Var"};
  auto def = symbols.lookupNearestSymbolFrom<DefOp>(*this, getDefinitionAttr());
  if (!def && isUnlinked(*this, symbols))
    return success();
  if (!def)
    return check("there is no remora.def @" + getDefinition());
  return check.isExplicit() ? check.expectResult(def.getType()) : success();
}

LogicalResult IfOp::verify() {
  RuleChecker check{*this, "T-If"};
  if (failed(check.expectRegions(0)))
    return failure();
  if (!check.isExplicit())
    return success();
  for (Region *branch : getRegions())
    if (failed(
            check.expect("a branch", getYielded(*branch).getType(), getType())))
      return failure();
  return check.expect("the condition", getCondition().getType(),
                      ArrayType::get(IntegerType::get(getContext(), 1)));
}

/// Whether each use of `size` is a call whose box a signed variable opens.
static bool isOpenedAsSigned(PrimitiveOp size) {
  return llvm::all_of(size->getUses(), [](OpOperand &use) {
    auto call = dyn_cast<ApplyOp>(use.getOwner());
    return call && use.getOperandNumber() == 0 &&
           llvm::all_of(call->getUsers(), [](Operation *user) {
             auto unbox = dyn_cast<UnboxOp>(user);
             return unbox && llvm::all_of(getBinders(unbox.getBindsAttr()),
                                          std::mem_fn(&Variable::isSigned));
           });
  });
}

LogicalResult PrimitiveOp::verify() {
  RuleChecker check{*this, "T-Op"};
  const Primitive *primitive = findPrimitive(getName());
  if (!primitive)
    return check("there is no primitive " + getName());
  SmallVector<Variable> variables = primitive->getVariables();
  std::vector<Term> terms = remora::getTerms(getTerms());
  if (!check.isExplicit()) {
    llvm::erase_if(variables, [](Variable variable) {
      return variable.getSort() > Sort::Shape;
    });
    variables.truncate(terms.empty() ? 0 : primitive->inPlaceIndices);
  }
  if (!llvm::equal(variables, terms, [](Variable variable, const Term &term) {
        return variable.getSort() == getSort(term);
      }))
    return check("the terms do not match the variables of " + getName());
  if (!check.isExplicit())
    return success();
  if (!fitsInfiniteLength(primitive->id, terms))
    return RuleChecker{*this, "T-Infinite"}("the result has the wrong length");
  if (primitive->atoms != atoms::anything &&
      !isOnOrdinals(primitive->id, terms) &&
      !primitive->atoms.includes(AtomSet::of(std::get<Type>(terms[0]))))
    return check(getName() + " is not defined on " + toSource(terms[0]));
  if (std::optional<std::string> error = primitive->findTermsError(terms))
    return check(*error);
  if (primitive->id == PrimitiveId::Size && !isOpenedAsSigned(*this))
    return check("the box of %size must be opened by a signed variable");
  return check.expectResult(
      ArrayType::get(primitive->instantiate(getContext(), terms)));
}

LogicalResult FnOp::verify() {
  RuleChecker check{*this, "T-Lam"};
  if (failed(check.expectRegions(std::nullopt)))
    return failure();
  size_t arity = getBody().getNumArguments();
  if ((getNames() && getNames()->size() != arity) ||
      (getRanks() && getRanks()->size() != arity))
    return check("names and ranks have one entry for each parameter");
  for (BlockArgument parameter : getBody().getArguments())
    if (isa<UnknownType>(parameter.getType()) &&
        (!getRanks() || (*getRanks())[parameter.getArgNumber()] < wholeArray))
      return check("a parameter needs a type or a rank");
  if (!check.isExplicit())
    return success();
  if (getBinds())
    return check("an explicit function binds no variables");
  auto parameters = llvm::map_to_vector(getBody().getArguments(), getArrayType);
  return check.expectResult(ArrayType::get(FnType::get(
      getContext(), parameters, getArrayType(getYielded(getBody())))));
}

LogicalResult ApplyOp::verify() {
  RuleChecker check{*this, "T-App"};
  if (!check.isExplicit())
    return success();
  std::optional<Application> application = inferApplication(
      getArrayType(getFunction()), getArguments().getTypes(), check);
  return application ? check.expectResult(application->result) : failure();
}

static LogicalResult verifyAbstraction(RuleChecker check, Quantifier quantifier,
                                       ArrayAttr names) {
  if (failed(check.expectRegions(0)))
    return failure();
  SmallVector<Variable> binders = getBinders(names);
  for (Variable binder : binders)
    if ((binder.getSort() > Sort::Shape) != (quantifier == Quantifier::Forall))
      return check("cannot bind " + binder.getName());
  if (!check.isExplicit())
    return success();
  ArrayType body = getArrayType(getYielded(check.op->getRegion(0)));
  return check.expectResult(
      ArrayType::get(quantify(quantifier, binders, body)));
}

LogicalResult TypeFnOp::verify() {
  return verifyAbstraction({*this, "T-TLam"}, Quantifier::Forall, getBinds());
}

LogicalResult IndexFnOp::verify() {
  return verifyAbstraction({*this, "T-ILam"}, Quantifier::Pi, getBinds());
}

static LogicalResult
verifyInstantiation(RuleChecker check, Quantifier quantifier, ArrayAttr terms) {
  for (const Term &term : getTerms(terms)) {
    const auto *type = std::get_if<Type>(&term);
    if (type && !asBaseAtom(*type) &&
        (!isa<RemoraDialect>(type->getDialect()) || isa<UnknownType>(*type)))
      return check("expected an atom type or an array type");
  }
  if (!check.isExplicit())
    return success();
  ArrayType abstractions = getArrayType(check.op->getOperand(0));
  ArrayType body =
      inferInstantiation(abstractions, quantifier, getTerms(terms), check);
  return body ? check.expectResult(body.inFrame(abstractions.getShape()))
              : failure();
}

LogicalResult TypeAppOp::verify() {
  return verifyInstantiation({*this, "T-TApp"}, Quantifier::Forall, getTerms());
}

LogicalResult IndexAppOp::verify() {
  return verifyInstantiation({*this, "T-IApp"}, Quantifier::Pi, getTerms());
}
