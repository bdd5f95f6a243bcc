//===- Finitize.cpp - The pass --------------------------------------------===//

#include "Finitizer.h"
#include "remora/Dialect/Remora/IR/Forms.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Dialect/Remora/Transforms/Passes.h"

namespace remora {
#define GEN_PASS_DEF_FINITIZEPASS
#include "remora/Dialect/Remora/Transforms/Passes.h.inc"
} // namespace remora

using namespace mlir;
using namespace remora;
using namespace remora::finitization;

void Finitizer::rewriteEntryOp(Operation *op, Environment &env) {
  arrays.entryOp = op;
  builder.setInsertionPoint(op);
  builder.setLoc(op->getLoc());
  if (isa<FromTensorOp>(op)) {
    if (llvm::any_of(op->getResultTypes(), mentionsInfinity))
      arrays.fail(
          "a finite array is given where one of length omega is needed");
    return;
  }
  if (!isa<ToTensorOp, EmitOp>(op)) {
    Entity result = evaluate(op, env);
    env.values[op->getResult(0)] = result;
    return replaced.push_back(op);
  }
  Entity value = env.lookUp(op->getOperand(0));
  if (value.lazy && isa<EmitOp>(op)) {
    arrays.stream(*value.lazy);
    replaced.push_back(op);
  } else if (mentionsInfinity(value.getType())) {
    arrays.fail("a value of type " +
                toSource(value.getType(), Audience::Person) +
                " exists only while compiling, so it cannot be a result");
  } else {
    op->setOperand(0, value.value);
  }
}

void Finitizer::rewriteEntry(Operation *root) {
  SmallVector<Operation *> ops;
  forEachOutermostOp(root, [&](Operation *op) { ops.push_back(op); });
  arrays.willStream = llvm::any_of(ops, [](Operation *op) {
    return isa<EmitOp>(op) && isInfinite(getShape(op->getOperand(0)));
  });
  Environment &env = enter(nullptr);
  for (Operation *op : ops)
    rewriteEntryOp(op, env);
  arrays.entryOp = nullptr;
  definitions.clear();
}

LogicalResult Finitizer::run() {
  // The old bodies stay until the end, for the calls that are inlined.
  SmallVector<std::pair<DefOp, std::unique_ptr<Region>>> bodies;
  SmallVector<DefOp> infinite;
  for (Operation &op : module.getOps()) {
    auto def = dyn_cast<DefOp>(op);
    builder.setLoc(op.getLoc());
    if (!def) {
      rewriteEntry(&op);
    } else if (mentionsInfinity(def.getType())) {
      infinite.push_back(def);
    } else if (findTransfiniteOp(def)) {
      Region &body =
          *bodies.emplace_back(def, std::make_unique<Region>()).second;
      builder.fill(body, {}, [&](ValueRange) {
        return evaluateBody(def.getBody(), enter(nullptr)).value;
      });
    }
  }
  scratch->getBody()->dropAllDefinedValueUses();
  if (arrays.hasFailed)
    return failure();
  for (auto &[def, body] : bodies)
    def.getBody().takeBody(*body);
  for (Operation *op : llvm::reverse(replaced))
    op->erase();
  for (DefOp def : infinite)
    def.erase();
  return success();
}

LogicalResult remora::finitize(ModuleOp module) {
  if (!findTransfiniteOp(module))
    return success();
  if (failed(requireForm(module, Form::Explicit)))
    return failure();
  // The input is left as it was if the pass fails.
  OwningOpRef<ModuleOp> copy = module.clone();
  if (failed(Finitizer(*copy).run()))
    return failure();
  module.getBodyRegion().takeBody(copy->getBodyRegion());
  return success();
}

namespace {
struct Finitize : remora::impl::FinitizePassBase<Finitize> {
  void runOnOperation() override {
    if (failed(finitize(getOperation())))
      signalPassFailure();
  }
};
} // namespace
