//===- Spelling.h - The name that was probably meant ------------*- C++ -*-===//

#ifndef REMORA_SYNTAX_SPELLING_H
#define REMORA_SYNTAX_SPELLING_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"
#include <string>

namespace remora::syntax {

/// The other name nearest to `name`, with at most one slip in three letters;
/// else empty. Case does not count.
llvm::StringRef findNearestName(llvm::StringRef name,
                                llvm::ArrayRef<llvm::StringRef> candidates);

/// "; did you mean X?" for that candidate, or nothing.
std::string askIfMeant(llvm::StringRef name,
                       llvm::ArrayRef<llvm::StringRef> candidates);

} // namespace remora::syntax

#endif // REMORA_SYNTAX_SPELLING_H
