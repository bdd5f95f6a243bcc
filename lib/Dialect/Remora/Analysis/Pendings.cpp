//===- Pendings.cpp - Values that wait for their use ----------------------===//

#include "Pendings.h"
#include "mlir/Transforms/RegionUtils.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Pending *Pendings::make(Pending::Kind kind, Operation *op, Scope &scope) {
  Pending &pending = pendings.emplace_back(Pending{kind, op, &scope});
  Entity entity = &pending;
  if (entity.isPendingFunction() && builder.getInsertionBlock()) {
    Anchor *anchor = &anchors.emplace_back(Anchor{unifier.tick()});
    auto marker = UnrealizedConversionCastOp::create(builder, op->getLoc(),
                                                     TypeRange(), ValueRange());
    pending.anchor = draft.anchors[marker] = anchor;
  }
  return &pending;
}

Pending *Pendings::makeBuiltin(PrimitiveId id, Location loc, Scope &scope) {
  auto atEnd = OpBuilder::atBlockEnd(draft.scratch->getBody());
  auto op = PrimitiveOp::create(atEnd, loc, builder.getPlaceholder(),
                                getPrimitive(id), {});
  return &pendings.emplace_back(Pending{Pending::Builtin, op, &scope});
}

Pending *Pendings::shareAsArgument(Pending &function) {
  function.isShared = true;
  // Functions that capture nothing are all alike, however often they are made,
  // and so are the instances that take them.
  const void *identity = function.op;
  if (auto primitive = dyn_cast<PrimitiveOp>(function.op)) {
    if (!function.types.empty() || !function.indices.empty())
      return &function;
    if (!primitive.getFloatsOnly())
      identity = &primitive.getPrimitive();
  } else {
    bool isClosed = function.kind == Pending::Lambda;
    visitUsedValuesDefinedAbove(function.op->getRegions(),
                                [&](OpOperand *) { isClosed = false; });
    for (Scope *scope = function.scope; scope; scope = scope->parent)
      isClosed &= scope->variables.empty();
    if (!isClosed || !function.anchor)
      return &function;
  }
  Pending *&shared = closedFunctions[identity];
  if (!shared) {
    shared = &pendings.emplace_back(function);
    shared->anchor = nullptr;
  }
  return shared;
}

void Pendings::moveToTopLevel(DefOp def, size_t count) {
  for (Pending &pending : llvm::drop_begin(pendings, count))
    if (pending.op->getParentOp() == def)
      pending.anchor = nullptr;
}
