//===- Entries.cpp - Other dialects' ops, and the edges to them -----------===//

#include "Entries.h"
#include "Expressions.h"
#include "Messages.h"
#include "Polymorphism.h"
#include "mlir/Interfaces/FunctionInterfaces.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

void inference::elaborateEntry(ElaborationState &state, Operation *op) {
  DraftBuilder &builder = state.builder;
  OpBuilder::InsertionGuard guard(builder);
  Block *block = state.draft.scratch->getBody();
  builder.setInsertionPointToEnd(block);
  Block *holder = builder.createBlock(
      &builder.startInstance(nullptr, op->getLoc()).holder.getBody());
  if (!elaborateOp(state, op, state.scopes.open(nullptr)))
    state.reporter.hasFailed = true;
  else if (holder->empty())
    state.reporter.error(op->getLoc(),
                         op->getName().getStringRef() +
                             " must be in a definition or a function");
  else
    state.draft.entries[op] = &holder->back();
}

bool inference::elaborateForeign(ElaborationState &state, Operation *op,
                                 Scope &scope) {
  DraftBuilder &builder = state.builder;
  Location loc = op->getLoc();
  // Inference would rename a variable, but not in the op's attributes.
  auto isUnknown = [](Type type) {
    bool isOpen = isa<UnknownType>(type);
    if (isa<ArrayType>(type))
      forEachFreeVariable(type, [&](Variable) { isOpen = true; });
    return isOpen;
  };
  if (llvm::any_of(op->getOperandTypes(), isUnknown) ||
      llvm::any_of(op->getResultTypes(), isUnknown) ||
      llvm::any_of(op->getRegions(), [&](Region &region) {
        return llvm::any_of(region, [&](Block &block) {
          return llvm::any_of(block.getArgumentTypes(), isUnknown);
        });
      })) {
    state.reporter.error(
        loc, op->getName().getStringRef() +
                 " cannot carry a value whose type is left to inference; "
                 "use remora.from_tensor and remora.to_tensor");
    return false;
  }

  Operation *copy =
      builder.insert(op->cloneWithoutRegions(state.draft.foreignBlocks));
  for (OpOperand &operand : op->getOpOperands())
    copy->setOperand(operand.getOperandNumber(),
                     state.scopes.lookUp(operand.get(), scope).value);
  auto bind = [&](Value original, Value drafted, Scope &where) {
    if (auto array = dyn_cast<ArrayType>(original.getType()))
      drafted.setType(scope.translate(array));
    where.values[original] = drafted;
  };
  for (auto [original, drafted] :
       llvm::zip(op->getResults(), copy->getResults()))
    bind(original, drafted, scope);

  // Going on after an error lets one run report each top-level expression's.
  bool isValid = true;
  for (auto [region, drafted] :
       llvm::zip(op->getRegions(), copy->getRegions())) {
    OpBuilder::InsertionGuard guard(builder);
    Scope &inner = state.scopes.open(&scope);
    for (Block &block : region) {
      Block *blockCopy = builder.createBlock(&drafted, drafted.end());
      state.draft.foreignBlocks.map(&block, blockCopy);
      for (BlockArgument argument : block.getArguments())
        bind(argument,
             blockCopy->addArgument(argument.getType(), argument.getLoc()),
             inner);
    }
    for (Block &block : region) {
      builder.setInsertionPointToEnd(state.draft.foreignBlocks.lookup(&block));
      for (Operation &nested : block) {
        if (elaborateOp(state, &nested, inner))
          continue;
        isValid = false;
        for (Value result : nested.getResults())
          inner.values[result] = nullptr;
      }
    }
  }
  return isValid;
}

/// The attribute `name` of the function argument that `value` is, if any.
static Attribute findArgumentAttribute(Value value, StringRef name) {
  auto argument = dyn_cast<BlockArgument>(value);
  if (!argument || !argument.getOwner()->isEntryBlock())
    return nullptr;
  auto function =
      dyn_cast<FunctionOpInterface>(argument.getOwner()->getParentOp());
  return function ? function.getArgAttr(argument.getArgNumber(), name)
                  : nullptr;
}

/// The atom that a tensor or a scalar holds: `preferred` if it can.
static Type getAtomOfBuiltin(Type type, std::optional<Atom> preferred) {
  MLIRContext *context = type.getContext();
  Type element = getElementTypeOrSelf(type);
  bool fits = preferred && getStorageType(context, *preferred) == element;
  return getAtomType(context, fits ? *preferred : *findUsualAtom(element));
}

/// The shape of a tensor or a scalar, with an unknown for each dynamic extent.
static Shape makeShapeOfBuiltin(Unifier &unifier, Type type) {
  Shape shape;
  if (auto ranked = dyn_cast<RankedTensorType>(type))
    for (int64_t extent : ranked.getShape())
      shape.append(ShapedType::isDynamic(extent) ? unifier.makeDims(1)
                                                 : Shape{Dim(extent)});
  return shape;
}

/// What an argument may become, if it adapts as a literal of type `atom` does.
static AtomSet getAdaptations(Type atom) {
  if (isa<ComplexType>(atom))
    return atoms::complexes;
  return isa<FloatType>(atom) ? atoms::inexact : atoms::numbers;
}

bool inference::elaborateFromTensor(ElaborationState &state, FromTensorOp op,
                                    Scope &scope) {
  Unifier &unifier = state.unifier;
  SmallVector<Variable> universals =
      state.scopes.bindUniversals(op.getBindsAttr(), scope);
  // The sizes come first, so that the unknown extents may hold them.
  SmallVector<Dim> sizes(op.getTensors().size());
  for (auto [position, size] : llvm::enumerate(sizes))
    if (op.isSize(int64_t(position)) &&
        isa<UnknownType>(op.getArrays()[position].getType()))
      size = Dim(universals.emplace_back(unifier.makeUniversal(
          (signedSigil + "size" + Twine(position + 1)).str())));
  SmallVector<Value> tensors;
  SmallVector<Type> types;
  for (auto [tensor, array] : llvm::zip(op.getTensors(), op.getArrays())) {
    tensors.push_back(state.scopes.lookUp(tensor, scope).value);
    if (auto written = dyn_cast<ArrayType>(array.getType())) {
      types.push_back(scope.translate(written));
      continue;
    }
    auto name = dyn_cast_if_present<StringAttr>(
        findArgumentAttribute(tensor, "remora.atom"));
    Type atom = getAtomOfBuiltin(
        tensor.getType(), name ? findAtom(name.getValue()) : std::nullopt);
    Attribute adapts = findArgumentAttribute(tensor, "remora.adapts");
    if (adapts)
      atom = unifier.makeAtom({getAdaptations(atom), /*isLiteral=*/true});
    if (adapts == state.builder.getStringAttr("exceeds_int")) {
      state.promotions.noteLargeInteger(atom);
      unifier.getBounds(atom)->isLarge = true;
    }
    Shape shape = makeShapeOfBuiltin(unifier, tensor.getType());
    if (op.isSize(int64_t(types.size()))) {
      unifier.unify(atom, state.builder.getI64Type(), op.getLoc());
      shape = Shape{Dim(0), sizes[types.size()]};
    }
    for (const Letter &extent : shape.getLetters())
      if (std::optional<Variable> unknown = asUnknown(extent))
        unifier.getRows().declare({*unknown, RowSolver::Role::Fixed, 0});
    types.push_back(ArrayType::get(atom, shape));
  }
  auto drafted = FromTensorOp::create(
      state.builder, op.getLoc(), types, tensors,
      getBindsAttr(state.context, universals), op.getSizesAttr());
  for (auto [array, value] : llvm::zip(op.getArrays(), drafted.getArrays()))
    scope.values[array] = Value(value);
  return true;
}

bool inference::elaborateToTensor(ElaborationState &state, ToTensorOp op,
                                  Scope &scope) {
  Unifier &unifier = state.unifier;
  Location loc = op.getLoc();
  Value array = forceOperand(state, op.getArray(), scope);
  if (!array)
    return false;
  if (Shape tagged = unifier.typeOf(array).getShape();
      withoutBases(tagged) != tagged)
    array = state.builder.stretch(array, 0, withoutBases(tagged), loc);
  Type atom = getAtomOfBuiltin(op.getType(),
                               asBaseAtom(unifier.typeOf(array).getAtom()));
  Shape shape = makeShapeOfBuiltin(unifier, op.getType());
  auto expected = ArrayType::get(atom, shape);
  array = check(state, array, expected, loc, [&](ArrayType actual) {
    reportMismatch(state.draft, loc, "this", actual, "the tensor needs",
                   expected);
  });
  if (array)
    scope.values[op] =
        Value(ToTensorOp::create(state.builder, loc, op.getType(), array));
  return bool(array);
}

bool inference::elaborateEmit(ElaborationState &state, EmitOp op,
                              Scope &scope) {
  Value value = forceOperand(state, op.getValue(), scope);
  if (!value)
    return false;
  EmitOp::create(state.builder, op.getLoc(), value, op.getIsResult());
  state.draft.hasUnappliedFunction |=
      containsType(state.unifier.typeOf(value), llvm::IsaPred<FnType>);
  return true;
}
