//===- ErasedOps.cpp - Verifiers of the erased form -----------------------===//

#include "remora/Dialect/Remora/IR/ErasedOps.h"
#include "RuleChecker.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/Matchers.h"
#include "mlir/IR/TypeUtilities.h"

using namespace mlir;
using namespace remora;

#include "remora/Dialect/Remora/IR/ErasedEnums.cpp.inc"
#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/ErasedOps.cpp.inc"

void RemoraDialect::registerErasedOps() {
  addOperations<
#define GET_OP_LIST
#include "remora/Dialect/Remora/IR/ErasedOps.cpp.inc"
      >();
}

Type remora::getCellType(Type tensor, int64_t frameRank) {
  auto type = cast<RankedTensorType>(tensor);
  if (type.getRank() == frameRank)
    return type.getElementType();
  return type.clone(type.getShape().drop_front(frameRank));
}

void remora::createCheck(OpBuilder &builder, Location loc, Value condition,
                         StringRef message, ValueRange values) {
  if (matchPattern(condition, m_One()))
    return;
  SmallVector<Value> operands = {condition};
  llvm::append_range(operands, values);
  BuiltinOp::create(builder, loc, TypeRange(), "check", operands,
                    builder.getDictionaryAttr(builder.getNamedAttr(
                        "remora.message", builder.getStringAttr(message))));
}

static SmallVector<Type> getCellTypes(ValueRange tensors, int64_t frameRank) {
  return llvm::map_to_vector(tensors.getTypes(), [&](Type tensor) {
    return getCellType(tensor, frameRank);
  });
}

/// Checks that the op's region takes `left` and then `right`, and yields
/// `results`.
static LogicalResult expectBody(const RuleChecker &check, ArrayRef<Type> left,
                                ArrayRef<Type> right, ArrayRef<Type> results) {
  Block &block = check.op->getRegion(0).front();
  if (!llvm::equal(block.getArgumentTypes(),
                   llvm::concat<const Type>(left, right)))
    return check("the region has the wrong arguments");
  if (block.empty() || !isa<YieldOp>(block.back()) ||
      !llvm::equal(block.back().getOperandTypes(), results))
    return check("the region yields the wrong values");
  return success();
}

LogicalResult ScalarOp::verify() {
  RuleChecker check{*this, "E-Scalar"};
  const Primitive *primitive = findPrimitive(getName());
  std::optional<runtime::Atom> atom = runtime::findAtom(getAtom());
  if (!primitive || !primitive->isScalar() || !atom ||
      !primitive->atoms.includes(AtomSet::of(*atom)))
    return check("there is no scalar primitive " + getName() + " of " +
                 getAtom());
  if (isComplex(*atom) || isa<ComplexType>(getType()))
    return check("a complex is erased to its two parts");
  FnType signature = primitive->instantiate(
      getContext(), Term(getAtomType(getContext(), *atom)));
  auto holds = [&](Type storage, ArrayType type) {
    return storage == getStorageType(getContext(), *asBaseAtom(type.getAtom()));
  };
  if (!llvm::equal(getOperandTypes(), signature.getParameters(), holds) ||
      !holds(getType(), signature.getResult()))
    return check("the types do not hold " + toSource(signature));
  return success();
}

LogicalResult BuiltinOp::verify() {
  RuleChecker check{*this, "E-Builtin"};
  if (!llvm::is_contained<StringRef>({"check", "pack", "unpack", "sort",
                                      "grade", "read_numbers", "read_file",
                                      "read_items", "ordinal", "emit", "trace"},
                                     getName()))
    return check("there is no builtin " + getName());
  if (getName() == "check" &&
      (getNumResults() != 0 || getNumOperands() == 0 ||
       !getOperand(0).getType().isSignlessInteger(1) || !getDetails() ||
       !getDetails()->getAs<StringAttr>("remora.message")))
    return check("a check has a condition, a message and no result");
  return success();
}

void TensorItemOp::build(OpBuilder &builder, OperationState &state,
                         Value tensor, Value position) {
  build(builder, state, getCellType(tensor.getType(), 1), tensor, position);
}

LogicalResult TensorItemOp::verify() {
  if (getType() == getCellType(getTensor().getType(), 1))
    return success();
  return RuleChecker{*this, "E-Item"}("the result is not an item");
}

int64_t TensorRepOp::getNumNewAxes() {
  auto source = dyn_cast<RankedTensorType>(getSource().getType());
  return getType().getRank() - (source ? source.getRank() : 0);
}

LogicalResult TensorRepOp::verify() {
  RuleChecker check{*this, "E-Rep"};
  SmallVector<int64_t> shape(getType().getShape());
  int64_t count = getNumNewAxes();
  if (count < 1 || getAxis() > shape.size() - count)
    return check("the new axes are not among the result's");
  shape.erase(shape.begin() + getAxis(), shape.begin() + getAxis() + count);
  if (getSource().getType() != getCellType(getType().clone(shape), 0))
    return check("the other axes are not the source's");
  return success();
}

LogicalResult TensorViewOp::verify() {
  auto type = cast<RankedTensorType>(getType());
  TypeRange sources = getSources().getTypes();
  auto isTensor = [](Type source, int64_t rank, Type element) {
    auto tensor = dyn_cast<RankedTensorType>(source);
    return tensor && tensor.getRank() == rank &&
           tensor.getElementType() == element;
  };
  auto isLikeResult = [&](Type source) {
    return isTensor(source, type.getRank(), type.getElementType());
  };
  bool hasOne = sources.size() == 1 && isLikeResult(sources[0]);
  bool hasTwo = sources.size() == 2 && isLikeResult(sources[0]);
  Type i64 = IntegerType::get(getContext(), 64);
  auto isValid = [&] {
    switch (getKind()) {
    case ViewKind::Iota:
      return sources.empty() && type.getElementType() == i64;
    case ViewKind::Reverse:
    case ViewKind::Cycle:
      return hasOne;
    case ViewKind::Rotate:
      return hasTwo && sources[1] == i64;
    case ViewKind::Slice:
      return hasTwo && sources[1].isIndex();
    case ViewKind::Gather:
      return hasTwo && isTensor(sources[1], 1, i64);
    case ViewKind::Append:
      return hasTwo && isLikeResult(sources[1]);
    case ViewKind::Windows:
      return sources.size() == 1 && type.getRank() > 1 &&
             isTensor(sources[0], type.getRank() - 1, type.getElementType());
    case ViewKind::Transpose:
      return hasOne && type.getRank() > 1;
    }
    llvm_unreachable("unknown view");
  };
  if (isValid())
    return success();
  return RuleChecker{*this, "E-View"}("the operands do not suit " +
                                      stringifyViewKind(getKind()));
}

LogicalResult TensorMapOp::verify() {
  RuleChecker check{*this, "E-Map"};
  if (getInits().empty() || getInits().getTypes() != getResultTypes())
    return check("there must be results, with the types of the inits");
  auto hasFrame = [&](Type type) {
    return uint64_t(cast<RankedTensorType>(type).getRank()) >= getRank();
  };
  if (getRank() == 0 || !llvm::all_of(getOperandTypes(), hasFrame))
    return check("each operand must have the frame, of at least one axis");
  return expectBody(check, getCellTypes(getInputs(), getRank()), {},
                    getCellTypes(getInits(), getRank()));
}

bool TensorReduceOp::isElementwise() {
  return llvm::none_of(getBody().getArgumentTypes(), llvm::IsaPred<TensorType>);
}

LogicalResult TensorReduceOp::verify() {
  RuleChecker check{*this, "E-Reduce"};
  SmallVector<Type> items = getCellTypes(getInputs(), 1);
  if (items.empty() || getNumOperands() != 2 * items.size() ||
      !llvm::equal(getSeeds().getTypes(), items) ||
      !llvm::equal(getResultTypes(), items))
    return check("the seeds and the results must be items of the inputs");
  if (isElementwise())
    for (Type &item : items)
      item = getElementTypeOrSelf(item);
  return expectBody(check, items, items, items);
}

LogicalResult TensorScanOp::verify() {
  RuleChecker check{*this, "E-Scan"};
  SmallVector<Type> accumulators = getCellTypes(getInits(), 1);
  if (getInputs().empty() || getInits().getTypes() != getResultTypes() ||
      !llvm::equal(getSeeds().getTypes(), accumulators) ||
      (getAssociative() && getInputs().getTypes() != getResultTypes()))
    return check("the inputs, seeds, inits and results do not agree");
  return expectBody(check, accumulators, getCellTypes(getInputs(), 1),
                    accumulators);
}

LogicalResult TensorScatterOp::verify() {
  RuleChecker check{*this, "E-Scatter"};
  SmallVector<Type> items = getCellTypes(getInputs(), 1);
  if (items.empty() || getNumOperands() != 1 + 2 * items.size() ||
      getDestinations().getTypes() != getResultTypes() ||
      getCellTypes(getDestinations(), 1) != items)
    return check("the inputs, destinations and results do not agree");
  return expectBody(check, items, items, items);
}

LogicalResult TensorFilterOp::verify() {
  auto keeps = [](Type input, Type kept) {
    auto vector = cast<RankedTensorType>(input);
    return vector.getRank() == 1 &&
           kept == vector.clone({ShapedType::kDynamic});
  };
  if (llvm::equal(getInputs().getTypes(), getKept().getTypes(), keeps))
    return success();
  return RuleChecker{*this, "E-Filter"}(
      "each input is a vector, and has a result of dynamic length");
}
