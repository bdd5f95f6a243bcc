//===- Spelling.cpp - The name that was probably meant --------------------===//

#include "remora/Syntax/Spelling.h"
#include <algorithm>

using namespace remora;
using llvm::ArrayRef;
using llvm::StringRef;

StringRef syntax::findNearestName(StringRef name,
                                  ArrayRef<StringRef> candidates) {
  StringRef best;
  unsigned fewestSlips = 0;
  for (StringRef candidate : candidates) {
    unsigned mostSlips = std::max(name.size(), candidate.size()) / 3;
    unsigned slips =
        name.edit_distance_insensitive(candidate, true, mostSlips + 1);
    // Two letters that changed places are one slip.
    if (slips == 2 && std::is_permutation(name.begin(), name.end(),
                                          candidate.begin(), candidate.end()))
      slips = 1;
    if (slips <= mostSlips && candidate != name &&
        (best.empty() ||
         std::pair(slips, candidate) < std::pair(fewestSlips, best))) {
      best = candidate;
      fewestSlips = slips;
    }
  }
  return best;
}

std::string syntax::askIfMeant(StringRef name, ArrayRef<StringRef> candidates) {
  StringRef nearest = findNearestName(name, candidates);
  return nearest.empty() ? "" : "; did you mean " + nearest.str() + "?";
}
