//===- InferShapes.cpp - Passes on the shape analysis ---------------------===//

#include "remora/Dialect/Remora/Analysis/ShapeAnalysis.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Dialect/Remora/IR/Rules.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Dialect/Remora/Transforms/Passes.h"

namespace remora {
#define GEN_PASS_DEF_INFERSHAPESPASS
#define GEN_PASS_DEF_PRINTSHAPESPASS
#include "remora/Dialect/Remora/Transforms/Passes.h.inc"
} // namespace remora

using namespace mlir;
using namespace remora;

static std::string describeApplication(ApplyOp op) {
  ArrayType function = getArrayType(op.getFunction());
  Application application =
      *inferApplication(function, op.getArguments().getTypes());
  SmallVector<std::string> cells;
  for (ArrayType cell : cast<FnType>(function.getAtom()).getParameters())
    cells.push_back(isa<FnType>(cell.getAtom())
                        ? "a function"
                        : toSource(cell, Audience::Person));
  return "frame " + toSource(application.principalFrame, Audience::Person) +
         "; cells " + (cells.empty() ? "none" : llvm::join(cells, ", ")) +
         "; result " + toSource(application.result, Audience::Person);
}

namespace {

struct InferShapes : remora::impl::InferShapesPassBase<InferShapes> {
  void runOnOperation() override {
    ModuleOp elaborated = getAnalysis<ShapeAnalysis>().getElaborated();
    if (!elaborated)
      return signalPassFailure();
    getOperation().getBodyRegion().takeBody(elaborated.getBodyRegion());
  }
};

struct PrintShapes : remora::impl::PrintShapesPassBase<PrintShapes> {
  void runOnOperation() override {
    ModuleOp elaborated = getAnalysis<ShapeAnalysis>().getElaborated();
    if (!elaborated)
      return signalPassFailure();
    elaborated.walk([](ApplyOp op) {
      auto def = op->getParentOfType<DefOp>();
      if (!def || !def.getLibrary())
        emitRemark(op.getLoc(), describeApplication(op));
    });
    markAllAnalysesPreserved();
  }
};

} // namespace
