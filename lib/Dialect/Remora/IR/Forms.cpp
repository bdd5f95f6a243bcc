//===- Forms.cpp - The stages of lowering ---------------------------------===//

#include "remora/Dialect/Remora/IR/Forms.h"
#include "mlir/Analysis/TopologicalSortUtils.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "remora/Diagnostics/Limits.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"
#include "remora/Dialect/Remora/IR/ErasedOps.h"
#include "remora/Dialect/Remora/IR/FirstOrderOps.h"
#include "remora/Dialect/Remora/IR/ImplicitOps.h"
#include "remora/Dialect/Remora/IR/IterationOps.h"
#include "remora/Dialect/Remora/IR/Rules.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"

using namespace mlir;
using namespace remora;

bool remora::isRemoraOp(Operation *op) {
  return isa_and_present<RemoraDialect>(op->getDialect());
}

void remora::forEachOutermostOp(Operation *root,
                                function_ref<void(Operation *)> visit) {
  for (Region &region : root->getRegions())
    for (Block *block : getBlocksSortedByDominance(region))
      for (Operation &op : llvm::make_early_inc_range(*block))
        isRemoraOp(&op) ? visit(&op) : forEachOutermostOp(&op, visit);
}

/// Whether any operand, result or region argument has a type that passes.
static bool anyEdgeType(Operation *op, function_ref<bool(Type)> test) {
  return llvm::any_of(op->getOperandTypes(), test) ||
         llvm::any_of(op->getResultTypes(), test) ||
         llvm::any_of(op->getRegions(), [&](Region &region) {
           return llvm::any_of(region, [&](Block &block) {
             return llvm::any_of(block.getArgumentTypes(), test);
           });
         });
}

static bool isHigherOrder(Type type) {
  if (auto array = dyn_cast<ArrayType>(type))
    return isHigherOrder(array.getAtom());
  if (auto record = dyn_cast<RecordType>(type))
    return llvm::any_of(record.getFields(), isHigherOrder);
  if (auto box = asQuantified(type, Quantifier::Sigma))
    return isHigherOrder(box.getBody());
  return isa<FnType, QuantifiedType, VariableType>(type);
}

static bool liftsImplicitly(Operation *op) {
  if (auto apply = dyn_cast<ApplyOp>(op))
    return !inferApplication(getArrayType(apply.getFunction()),
                             apply.getArguments().getTypes())
                ->principalFrame.empty();
  return isa<TypeAppOp, IndexAppOp, UnboxOp>(op) &&
         !getArrayType(op->getOperand(0)).isScalar();
}

static Form getLastForm(Operation *op) {
  using enum Form;
  auto def = dyn_cast<DefOp>(op);
  auto einsum = dyn_cast<EinsumOp>(op);
  if (isa<LiteralOp, AnnotateOp, InvalidOp, BroadcastOp, MarkOp, LetSizeOp,
          HideOp, CoerceOp, AtOp, SetOp, WithOp>(op) ||
      (einsum && !einsum.getTerms()) ||
      anyEdgeType(op, llvm::IsaPred<UnknownType>) ||
      (def && isa<UnknownType>(def.getType())))
    return Implicit;
  if (liftsImplicitly(op))
    return Explicit;
  if (isa<DefOp, RefOp, PrimitiveOp, EmitOp>(op) ||
      anyEdgeType(op, isHigherOrder))
    return Iterated;
  if (isa<YieldOp>(op))
    return Erased;
  return op->hasTrait<ScopedTypes>() ? FirstOrder : Erased;
}

static Form getFirstForm(Operation *op) {
  if (!op->hasTrait<ScopedTypes>())
    return Form::Erased;
  if (isa<FunctionOp, CallOp, ComputeOp, ClosureOp, DispatchOp, CastOp,
          NaturalOp, UndefinedOp, OutputOp>(op) ||
      (isa<MapOp>(op) && op->getNumResults() > 1))
    return Form::FirstOrder;
  return Form::Implicit;
}

static LogicalResult checkForm(Operation *op, Form form) {
  static constexpr StringLiteral producers[] = {
      "", "--remora-infer-shapes", "--remora-explicit-iteration",
      "--remora-specialize", "--remora-erase-types"};
  if (Form last = getLastForm(op); last < form)
    return op->emitOpError("is not ready for this pass; run ")
           << producers[size_t(last) + 1] << " first";
  if (Form first = getFirstForm(op); first > form)
    return op->emitOpError("has already been through ")
           << producers[size_t(first)];
  return success();
}

/// Typed ops hold only typed ops, and meet other dialects only at the edges.
static LogicalResult checkPlace(Operation *op, ModuleOp module) {
  Operation *parent = op->getParentOp();
  bool isInsideTypedOp = parent && parent->hasTrait<ScopedTypes>();
  if (!isRemoraOp(op)) {
    if (isInsideTypedOp)
      return emitLimit(op->getLoc(),
                       "a region of a remora op cannot hold an op "
                       "of another dialect");
    if (anyEdgeType(op, llvm::IsaPred<ArrayType, UnknownType>))
      return emitLimit(op->getLoc(),
                       "an op of another dialect cannot take or "
                       "give remora values; use remora.to_tensor and "
                       "remora.from_tensor");
    return success();
  }
  if (isa<DefOp, FunctionOp>(op)) {
    if (parent != module)
      return emitLimit(op->getLoc(), "a definition must be in the top module");
    return success();
  }
  if (isInsideTypedOp) {
    if (isa<FromTensorOp, ToTensorOp, EmitOp, OutputOp>(op))
      return emitLimit(op->getLoc(), "a region of a remora op cannot hold ")
             << op->getName();
    return success();
  }
  if (isa<YieldOp>(op) && !isRemoraOp(parent))
    return op->emitOpError("must end a region of a remora op");
  auto function = op->getParentOfType<FunctionOpInterface>();
  if (!function || function->getParentOp() != module)
    return emitLimit(op->getLoc(),
                     op->getName().getStringRef() +
                         " must be in a function of the top module");
  return success();
}

/// MLIR does not require this of graph regions, or of unreachable blocks.
static LogicalResult checkOrder(ModuleOp module) {
  DenseSet<Operation *> defined;
  Operation *early = nullptr;
  forEachOutermostOp(module, [&](Operation *outermost) {
    outermost->walk([&](Operation *op) {
      for (Value operand : op->getOperands())
        if (Operation *producer = operand.getDefiningOp();
            producer && isRemoraOp(producer) && !defined.contains(producer))
          early = op;
      defined.insert(op);
    });
  });
  if (early)
    return early->emitOpError("uses a value before it is defined");
  return success();
}

LogicalResult remora::requireForm(ModuleOp module, Form form) {
  WalkResult result = module.walk<WalkOrder::PreOrder>([&](Operation *op) {
    if (isRemoraOp(op) && failed(checkForm(op, form)))
      return WalkResult::interrupt();
    return op == module ? WalkResult::advance()
                        : WalkResult(checkPlace(op, module));
  });
  if (result.wasInterrupted())
    return failure();
  if (Operation *op =
          form > Form::Explicit ? findTransfiniteOp(module) : nullptr)
    return op->emitError("this is infinite, or computes on ordinals; run "
                         "--remora-finitize first");
  return checkOrder(module);
}
