//===- RankFacts.cpp - The rank-cycle check -------------------------------===//

#include "remora/Index/RankFacts.h"
#include "llvm/ADT/STLExtras.h"
#include <deque>

using namespace remora;

bool RankFacts::add(unsigned longer, unsigned shorter, int64_t excess) {
  if (llvm::is_contained(edges[shorter], Edge{longer, excess}))
    return true;
  // The facts so far have no such cycle, so a new one passes through this fact.
  llvm::DenseMap<unsigned, int64_t> raised;
  std::deque<std::pair<unsigned, int64_t>> demands = {
      {longer, lengths.lookup(shorter) + excess}};
  for (; !demands.empty(); demands.pop_front()) {
    auto [variable, least] = demands.front();
    if (least <= std::max(raised.lookup(variable), lengths.lookup(variable)))
      continue;
    if (variable == shorter)
      return false;
    raised[variable] = least;
    for (const Edge &edge : edges[variable])
      demands.emplace_back(edge.longer, least + edge.excess);
  }
  for (auto [variable, length] : raised)
    lengths[variable] = length;
  edges[shorter].push_back({longer, excess});
  return true;
}
