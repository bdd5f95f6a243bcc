//===- DataOps.cpp - Verifiers of the ops that build and read data --------===//

#include "RuleChecker.h"
#include "remora/Dialect/Remora/IR/Rules.h"
#include "remora/Support/Numerals.h"

using namespace mlir;
using namespace remora;

LogicalResult LiteralOp::verify() {
  RuleChecker check{*this, "T-Array"};
  if (check.isExplicit())
    return check("a literal's type is left to inference; use remora.constant");
  for (StringRef number : getNumbers().getAsValueRange<StringAttr>()) {
    auto nodes = syntax::read(number, [](StringRef, const Twine &) {});
    if (!nodes || nodes->size() != 1 || nodes->front().text != number ||
        (nodes->front().kind != syntax::Node::Integer &&
         nodes->front().kind != syntax::Node::Float &&
         !splitComplexNumeral(number)))
      return check("'" + number + "' is not a number");
  }
  return check.expectCount(getShape(), getNumbers().size());
}

LogicalResult ConstantOp::verify() {
  RuleChecker check{*this, "T-Array"};
  ShapedType tensor = getValue().getType();
  Type atom = tensor.getElementType();
  if (!asBaseAtom(atom) || !isa<RankedTensorType>(tensor))
    return check(
        "the value must be a tensor of base atoms, such as i64, ui8 or f64");
  if (!check.isExplicit())
    return success();
  if (atom.isInteger(32) && isa<CharType>(getArrayType(*this).getAtom()))
    atom = CharType::get(getContext());
  return check.expectResult(
      ArrayType::get(atom, Shape::ofExtents(tensor.getShape())));
}

LogicalResult DimOp::verify() {
  RuleChecker check{*this, "T-Dim"};
  if (!check.isExplicit())
    return success();
  return check.expectResult(
      ArrayType::get(getAtomType(getContext(), Atom::Int)));
}

LogicalResult FrameOp::verify() {
  RuleChecker check{*this, "T-Frame"};
  if (failed(check.expectCount(getShape(), getCells().size())))
    return failure();
  if (!check.isExplicit())
    return success();
  Shape frame = Shape::ofExtents(getShape());
  ArrayType type = getArrayType(*this);
  if (!type.getShape().startsWith(frame))
    return check("the result's shape does not start with " + toSource(frame));
  auto cell =
      ArrayType::get(type.getAtom(), type.getShape().dropFront(frame.size()));
  for (Type operand : getCells().getTypes())
    if (failed(check.expect("a cell", operand, cell)))
      return failure();
  return success();
}

LogicalResult RecordOp::verify() {
  RuleChecker check{*this, "T-Record"};
  auto names = llvm::to_vector(getNames().getAsRange<StringAttr>());
  if (names.size() != getFields().size() ||
      DenseSet<Attribute>(names.begin(), names.end()).size() != names.size())
    return check("each field needs a name of its own");
  if (!check.isExplicit())
    return success();
  auto fields = llvm::map_to_vector(getFields(), getArrayType);
  return check.expectResult(
      ArrayType::get(RecordType::get(getContext(), names, fields)));
}

LogicalResult FieldOp::verify() {
  RuleChecker check{*this, "T-Field"};
  if (!check.isExplicit())
    return success();
  ArrayType records = getArrayType(getRecord());
  auto record = dyn_cast<RecordType>(records.getAtom());
  std::optional<unsigned> field =
      record ? record.findField(getName()) : std::nullopt;
  if (!field)
    return check(toSource(records) + " has no field " + getName());
  return check.expectResult(
      record.getFields()[*field].inFrame(records.getShape()));
}

LogicalResult BoxOp::verify() {
  RuleChecker check{*this, "T-Box"};
  if (!check.isExplicit())
    return success();
  if (!getIndices() || !getArrayType(*this).isScalar())
    return check("a box is a scalar, and lists the indices that it hides");
  ArrayType contents = inferInstantiation(
      getArrayType(*this), Quantifier::Sigma, getTerms(*getIndices()), check);
  if (!contents)
    return failure();
  return check.expect("the contents", getContents().getType(), contents);
}

LogicalResult UnboxOp::verify() {
  RuleChecker check{*this, "T-Unbox"};
  if (failed(check.expectRegions(1)))
    return failure();
  if (!check.isExplicit())
    return success();
  std::vector<Term> hidden;
  for (Variable binder : getBinders(getBindsAttr()))
    hidden.push_back(getTerm(getContext(), binder));
  ArrayType boxes = getArrayType(getBoxes());
  ArrayType contents =
      inferInstantiation(boxes, Quantifier::Sigma, hidden, check);
  if (!contents ||
      failed(check.expect("the contents", getBody().getArgument(0).getType(),
                          contents)))
    return failure();
  // S-Var keeps the hidden indices out of the result's type.
  return check.expectResult(
      getArrayType(getYielded(getBody())).inFrame(boxes.getShape()));
}

/// Checks a builtin tensor or scalar against the array that it converts with.
static LogicalResult verifyEdge(RuleChecker check, Type builtin, Type type) {
  auto tensor = dyn_cast<RankedTensorType>(builtin);
  Type element = tensor ? tensor.getElementType() : builtin;
  if (!findUsualAtom(element))
    return check("expected a ranked tensor or a scalar that stores base atoms, "
                 "such as i64, i8 or f64");
  auto array = dyn_cast<ArrayType>(type);
  if (!array)
    return success();
  ArrayRef<int64_t> extents = tensor ? tensor.getShape() : ArrayRef<int64_t>();
  std::optional<Atom> atom = asBaseAtom(array.getAtom());
  const Shape &shape = array.getShape();
  bool matches = atom && getStorageType(type.getContext(), *atom) == element &&
                 shape.hasKnownRank() && shape.size() == extents.size();
  for (auto [axis, extent] : llvm::enumerate(extents))
    matches = matches && (ShapedType::isDynamic(extent) ||
                          shape.getDim(axis) == Dim(extent));
  return matches ? success()
                 : check(toSource(array) + " does not match the builtin type");
}

/// Checks an Int against the empty array that has it as a dimension.
static LogicalResult verifySizeEdge(RuleChecker check, Type builtin,
                                    Type type) {
  auto tensor = dyn_cast<RankedTensorType>(builtin);
  if (!(tensor && tensor.getRank() == 0 ? tensor.getElementType() : builtin)
           .isSignlessInteger(64))
    return check("a size is a scalar i64");
  auto array = dyn_cast<ArrayType>(type);
  if (array &&
      !(asBaseAtom(array.getAtom()) == Atom::Int &&
        array.getShape().size() == 2 && array.getShape().hasKnownRank() &&
        array.getShape().getDim(0) == Dim(0)))
    return check("a size has the type [Int 0 DIM], not " + toSource(array));
  return success();
}

LogicalResult FromTensorOp::verify() {
  RuleChecker check{*this, "T-FromTensor"};
  if (getTensors().size() != getArrays().size())
    return check("there is one result for each operand");
  for (auto [position, tensor, array] :
       llvm::enumerate(getTensors(), getArrays()))
    if (failed((isSize(int64_t(position)) ? verifySizeEdge : verifyEdge)(
            check, tensor.getType(), array.getType())))
      return failure();
  if (check.isExplicit() &&
      !planExtents(getBinders(getBindsAttr()), getResultTypes()))
    return check("the extents do not determine the variables");
  return success();
}

LogicalResult ToTensorOp::verify() {
  return verifyEdge({*this, "T-ToTensor"}, getType(), getArray().getType());
}
