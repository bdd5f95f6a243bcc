//===- Values.h - Values as text --------------------------------*- C++ -*-===//
//
// A list may be far longer than a stack is deep, so nothing here recurses over
// a value. The words are those of `Wire`.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_FRONTEND_COREFUN_VALUES_H
#define REMORA_FRONTEND_COREFUN_VALUES_H

#include "Scope.h"

namespace remora::corefun {

/// Gives the words of one value of each type, and solves the types' unknowns.
/// One that the values leave open is the only instance of its class, or else
/// `1`.
std::vector<int64_t> readValues(Scope &scope, ArrayRef<StringRef> texts,
                                ArrayRef<Type *> types,
                                ArrayRef<Constraint> constraints);
/// Takes the words last first.
std::string formatValue(Type *type, ArrayRef<int64_t> words);

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_VALUES_H
