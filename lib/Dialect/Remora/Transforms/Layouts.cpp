//===- Layouts.cpp - Types as the runtime reads them ----------------------===//

#include "Layouts.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;

static std::string quoteInLayout(StringRef text) {
  std::string quoted = "\"";
  for (char c : text) {
    if (c == '"' || c == '\\')
      quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

std::string remora::describeLayout(Type atom) {
  if (std::optional<runtime::Atom> base = asBaseAtom(atom))
    return std::string(runtime::getName(*base));
  if (auto record = dyn_cast<RecordType>(atom)) {
    std::string layout = "(record";
    for (auto [name, field] : llvm::zip(record.getNames(), record.getFields()))
      layout += " (" + quoteInLayout(name) + " " +
                describeLayout(field.getAtom()) + ")";
    return layout + ")";
  }
  std::string type = quoteInLayout(toSource(atom, Audience::Person));
  auto box = asQuantified(atom, Quantifier::Sigma);
  if (!box)
    return "(fn " + type + ")";
  // The contents' type is printed on its own, so its indices need names.
  std::vector<Term> hidden;
  for (Sort sort : box.getSorts())
    hidden.push_back(
        getTerm(atom.getContext(),
                Variable::named(sort, chooseBoundName(sort, hidden.size()))));
  return "(box " + type + " " +
         describeLayout(instantiate(box, hidden).getAtom()) + ")";
}
