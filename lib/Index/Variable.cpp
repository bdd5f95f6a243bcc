//===- Variable.cpp - Variables of indices and types ----------------------===//

#include "remora/Index/Variable.h"
#include "llvm/ADT/StringSet.h"
#include <mutex>
#include <string_view>
#include <tuple>

using namespace remora;

Variable Variable::named(Sort sort, llvm::StringRef name) {
  static std::mutex mutex;
  // Never destroyed: types in a context that outlives `main` point into it.
  static auto *names = new llvm::StringSet<>();
  std::lock_guard lock(mutex);
  return {Kind::Named, sort, 0, names->insert(name).first->getKey()};
}

std::strong_ordering Variable::operator<=>(const Variable &other) const {
  return std::tuple(kind, number, std::string_view(name), sort) <=>
         std::tuple(other.kind, other.number, std::string_view(other.name),
                    other.sort);
}
