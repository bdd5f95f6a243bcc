//===- Hints.h - What to do about a type error ------------------*- C++ -*-===//
//
// Each function gives a note for a message, or nothing if it does not apply.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_HINTS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_HINTS_H

#include "Call.h"

namespace remora::inference {

/// The conversion to write when `actual` is a number of the wrong type for
/// `wanted`.
std::string suggestConversion(mlir::Type actual, mlir::Type wanted);
/// How to open a box, if `atom` is one.
std::string suggestUnboxing(mlir::Type atom);
/// "; did you mean X?" if `record` has a field with nearly that name.
std::string suggestField(llvm::StringRef name, RecordType record);
std::string suggestForAtoms(Draft &draft, mlir::Type actual, mlir::Type wanted);
std::string suggestUsage(Draft &draft, const Call &call);
/// What a fold or a scan passes to its function.
std::string explainStep(Draft &draft, PrimitiveId loop, FnType step);
std::string explainUnknownRank(const Shape &shape);
std::string suggestKnownRank(Draft &draft, const Shape &shape, bool isWhole);
std::string suggestLargerRank(Draft &draft, const Call &call,
                              unsigned position);
/// How to meet the need of `call` for a `length` of at least `least`.
std::string explainShortAxis(Draft &draft, const Call &call, const Dim &length,
                             const Dim &least);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_HINTS_H
