//===- ElaborationState.cpp - What all the rules share --------------------===//

#include "ElaborationState.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

ElaborationState::ElaborationState(Draft &draft)
    : draft(draft), hasOrdinals(mayBeTransfinite(draft.source)) {
  for (DefOp def : draft.source.getOps<DefOp>())
    if (auto position = def.getLoc()->findInstanceOf<FileLineColLoc>();
        position && def.getLibrary())
      reporter.libraryFile = position.getFilename();
}
