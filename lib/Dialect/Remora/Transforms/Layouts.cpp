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

/// Whether some array of boxes or functions in `type` has axes, and so may be
/// empty.
static bool mayShowType(ArrayType type, bool hasAxes) {
  hasAxes |= !type.isScalar();
  if (auto record = dyn_cast<RecordType>(type.getAtom()))
    return llvm::any_of(record.getFields(), [&](ArrayType field) {
      return mayShowType(field, hasAxes);
    });
  if (hasAxes)
    return !asBaseAtom(type.getAtom());
  auto box = asQuantified(type.getAtom(), Quantifier::Sigma);
  return box && mayShowType(box.getBody(), false);
}

static Dim getPlaceholder(size_t position) {
  return Dim(Variable::named(Sort::Dim, "$#" + std::to_string(position) + "#"));
}

/// `dim` with a placeholder for all of it, or for each of its free variables if
/// it has bound ones too.
static Dim abstractSizes(const Dim &dim, SmallVector<Dim> &sizes) {
  auto add = [&](const Dim &size) {
    size_t position = llvm::find(sizes, size) - sizes.begin();
    if (position == sizes.size())
      sizes.push_back(size);
    return getPlaceholder(position);
  };
  bool isClosed = !dim.asConstant();
  forEachVariable(dim,
                  [&](Variable variable) { isClosed &= !variable.isBound(); });
  if (isClosed)
    return add(dim);
  return std::get<Dim>(
      substituteTerm(dim, [&](Variable variable) -> std::optional<Term> {
        return add(Dim(variable));
      }));
}

static Type abstractSizes(Type atom, SmallVector<Dim> &sizes) {
  auto abstract = [&](const Letter &letter) {
    const auto *dim = std::get_if<Dim>(&letter);
    return dim ? Letter(abstractSizes(*dim, sizes)) : letter;
  };
  return mapLetters(ArrayType::get(atom), abstract).getAtom();
}

PrintedLayout::PrintedLayout(ArrayType type) {
  Type atom = type.getAtom();
  text = describeLayout(mayShowType(type, false) ? abstractSizes(atom, sizes)
                                                 : atom);
  if (sizes.empty())
    return;
  text = "(sized (\"\" " + text + ")";
  for (size_t i = 0; i < sizes.size(); ++i)
    text += " (" +
            quoteInLayout(toSource(getPlaceholder(i), Audience::Person)) +
            " Int)";
  text += ")";
}
