//===- Atoms.cpp - What is known of each base atom type -------------------===//

#include "remora/Support/Atoms.h"
#include <vector>

#define ATOM(ID, KIND, BITS, CXX_TYPE, ...)                                    \
  static_assert(sizeof(CXX_TYPE) == getSize(remora::Atom::ID));
#include "remora/Support/Atoms.def"

std::string remora::listAtoms(AtomColumn column, std::string_view conjunction,
                              std::span<const AtomInfo> rows) {
  std::vector<std::string_view> names;
  for (const AtomInfo &row : rows)
    if (!(row.*column).empty())
      names.push_back(row.*column);
  std::string text;
  for (size_t i = 0; i < names.size(); ++i) {
    if (i != 0)
      text +=
          i + 1 < names.size() ? ", " : " " + std::string(conjunction) + " ";
    text += names[i];
  }
  return text;
}
