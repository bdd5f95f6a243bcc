//===- RuleChecker.cpp - What the verifiers share -------------------------===//

#include "RuleChecker.h"
#include "remora/Dialect/Remora/IR/ImplicitOps.h"
#include "remora/Index/Row.h"

using namespace mlir;
using namespace remora;

bool RuleChecker::isExplicit() const {
  auto areKnown = [](TypeRange types) {
    return llvm::none_of(types, llvm::IsaPred<UnknownType>);
  };
  return areKnown(op->getOperandTypes()) && areKnown(op->getResultTypes()) &&
         llvm::all_of(op->getRegions(), [&](Region &region) {
           return areKnown(region.getArgumentTypes()) &&
                  areKnown(getYielded(region).getType());
         });
}

LogicalResult RuleChecker::expect(StringRef what, Type actual,
                                  Type expected) const {
  if (actual == expected)
    return success();
  return (*this)(what + " has type " + toSource(actual) + ", not " +
                 toSource(expected));
}

LogicalResult
RuleChecker::expectRegions(std::optional<unsigned> arguments) const {
  auto isValue = llvm::IsaPred<ArrayType, UnknownType>;
  for (Region &region : op->getRegions()) {
    Block &block = region.front();
    if (block.getNumArguments() !=
            arguments.value_or(block.getNumArguments()) ||
        !llvm::all_of(block.getArgumentTypes(), isValue))
      return (*this)("a region has the wrong arguments");
    if (block.empty() || !isa<YieldOp>(block.back()) ||
        block.back().getNumOperands() != 1 ||
        !isValue(getYielded(region).getType()))
      return (*this)("a region must yield one array");
  }
  return success();
}

LogicalResult RuleChecker::expectCount(ArrayRef<int64_t> shape,
                                       size_t count) const {
  uint64_t size = 1;
  for (int64_t extent : shape) {
    if (extent < 0)
      return (*this)("an extent is negative");
    size = llvm::SaturatingMultiply<uint64_t>(size, extent);
  }
  if (size != count)
    return (*this)("the shape holds " + Twine(size) + " items, not " +
                   Twine(count));
  return success();
}

static bool bindsName(Operation *op, StringRef name) {
  auto names = op->getAttrOfType<ArrayAttr>("binds");
  return names && llvm::any_of(names, [&](Attribute bound) {
           auto text = dyn_cast<StringAttr>(bound);
           return text && text == name;
         });
}

/// Whether an op around or before `op` binds `name`.
static bool isBoundOutside(Operation *op, StringRef name) {
  for (Operation *outer = op; (outer = outer->getParentOp());)
    if (bindsName(outer, name))
      return true;
  for (; op->getBlock() && !isa<DefOp>(op); op = op->getParentOp()) {
    if (!op->getParentOp() ||
        isa<RemoraDialect>(op->getParentOp()->getDialect()))
      continue;
    for (Operation &earlier :
         llvm::make_range(op->getBlock()->begin(), op->getIterator()))
      if (isa<FromTensorOp>(earlier) && bindsName(&earlier, name))
        return true;
    if (op->getParentOp()->hasTrait<OpTrait::IsIsolatedFromAbove>())
      break;
  }
  return false;
}

LogicalResult remora::verifyScopedTypes(Operation *op) {
  RuleChecker check{op, "S-Var"};
  std::optional<Variable> unbound;
  bool takesHoles = isa<AtOp, SetOp, CoerceOp>(op) ||
                    (isa<PrimitiveOp, FnOp>(op) &&
                     isa<UnknownType>(op->getResult(0).getType()));
  auto scan = [&](const Term &term, bool seesOwnBinders) {
    forEachFreeVariable(term, [&](Variable variable) {
      if (!(takesHoles && isHole(variable)) &&
          !(seesOwnBinders && bindsName(op, variable.getName())) &&
          !isBoundOutside(op, variable.getName()))
        unbound = variable;
    });
  };
  for (Type type : op->getResultTypes())
    scan(type, isa<FromTensorOp>(op));
  for (Region &region : op->getRegions())
    for (Type type : region.getArgumentTypes())
      scan(type, true);
  for (NamedAttribute attribute : op->getAttrDictionary()) {
    auto list = dyn_cast<ArrayAttr>(attribute.getValue());
    Attribute single = attribute.getValue();
    for (Attribute item : list ? list.getValue() : ArrayRef(single)) {
      if (auto dim = dyn_cast<DimAttr>(item))
        scan(dim.getValue(), true);
      else if (auto shape = dyn_cast<ShapeAttr>(item))
        scan(shape.getValue(), true);
      else if (auto type = dyn_cast<TypeAttr>(item))
        scan(type.getValue(), true);
    }
  }
  if (unbound)
    return check(toSource(getTerm(op->getContext(), getBinder(*unbound))) +
                 " is not in scope");

  auto names = op->getAttrOfType<ArrayAttr>("binds");
  for (Attribute bound : names ? names.getValue() : ArrayRef<Attribute>()) {
    auto name = dyn_cast<StringAttr>(bound);
    if (!name || !getSortOfName(name))
      return check("a variable's name starts with $, @, & or *");
    if (llvm::count(names, name) > 1 || isBoundOutside(op, name))
      return check(name.getValue() + " is already in scope");
  }
  return success();
}
