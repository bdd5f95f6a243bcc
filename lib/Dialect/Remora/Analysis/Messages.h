//===- Messages.h - Type errors in the user's words -------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_MESSAGES_H
#define REMORA_DIALECT_REMORA_ANALYSIS_MESSAGES_H

#include "Call.h"

namespace remora::inference {

std::string describeArgument(Draft &draft, const Call &call, unsigned position);
std::string describeCallee(Draft &draft, const Call &call);
/// A note on why the last unification failed; may be empty.
std::string explainConflict(Draft &draft);
void reportMismatch(Draft &draft, mlir::Location loc, const llvm::Twine &what,
                    ArrayType actual, const llvm::Twine &context,
                    ArrayType expected);
void reportAtoms(Draft &draft, const Call &call, unsigned position,
                 ArrayType actual, mlir::Type wanted);
void reportCell(Draft &draft, const Call &call, unsigned position,
                const Shape &cell, bool isWhole);
/// `first` may be `Call::functionPosition`.
void reportFrames(Draft &draft, const Call &call, int first,
                  const Shape &firstFrame, int second,
                  const Shape &secondFrame);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_MESSAGES_H
