//===- Coverage.cpp - Whether clauses match every value -------------------===//
//
// This follows Luc Maranget, "Warnings for Pattern Matching".
//
//===----------------------------------------------------------------------===//

#include "Core.h"
#include <set>

namespace remora::corefun {

namespace {

/// Patterns for several values, the first of them last. Null matches anything.
using Row = SmallVector<Term *>;

class Search {
public:
  explicit Search(Context &context) : context(context) {}
  /// Values that `wanted` matches and none of `rows` does, if there are any.
  std::optional<Row> find(const std::vector<Row> &rows, const Row &wanted);
  bool gaveUp() const { return budget == 0; }

private:
  /// The same, among the values whose first has the constructor of `head`.
  std::optional<Row> findUnder(Term head, const std::vector<Row> &rows,
                               const Row &wanted);

  Context &context;
  size_t budget = 20'000'000;
};

} // namespace

static bool isWild(const Term *term) {
  return !term || term->kind == Term::Variable || term->kind == Term::Anything;
}

std::optional<Row> Search::findUnder(Term head, const std::vector<Row> &rows,
                                     const Row &wanted) {
  auto open = [&](Row row) {
    Term *first = row.pop_back_val();
    if (isWild(first))
      row.append(head.parts.size(), nullptr);
    else
      llvm::append_range(row, llvm::reverse(first->parts));
    return row;
  };
  std::vector<Row> inner;
  for (const Row &row : rows)
    if (const Term *first = row.back();
        isWild(first) ||
        (first->kind == head.kind && first->value == head.value))
      inner.push_back(open(row));
  std::optional<Row> found = find(inner, open(wanted));
  if (!found)
    return found;
  for (Term *&part : head.parts)
    part = found->pop_back_val();
  found->push_back(context.make(head));
  return found;
}

std::optional<Row> Search::find(const std::vector<Row> &rows,
                                const Row &wanted) {
  budget -= std::min(budget, rows.size());
  if (rows.empty())
    return wanted;
  if (gaveUp() || llvm::any_of(rows, [](const Row &row) {
        return llvm::all_of(row, isWild);
      }))
    return std::nullopt;
  if (!isWild(wanted.back()))
    return findUnder(*wanted.back(), rows, wanted);

  auto sample =
      llvm::find_if(rows, [](const Row &row) { return !isWild(row.back()); });
  Term head = sample == rows.end() ? Term{Term::Anything} : *sample->back();
  if (head.kind == Term::Left || head.kind == Term::Right) {
    head.kind = Term::Left;
    if (std::optional<Row> found = findUnder(head, rows, wanted))
      return found;
    head.kind = Term::Right;
  }
  if (head.kind != Term::Integer)
    return findUnder(head, rows, wanted);

  std::set<int64_t> literals;
  for (const Row &row : rows)
    if (!isWild(row.back()))
      literals.insert(row.back()->value);
  for (head.value = 0; literals.contains(head.value);)
    ++head.value;
  if (strip(head.type)->atom != runtime::Atom::U8 || head.value <= UINT8_MAX)
    return findUnder(head, rows, wanted);
  for (head.value = 0; head.value <= UINT8_MAX; ++head.value)
    if (std::optional<Row> found = findUnder(head, rows, wanted))
      return found;
  return std::nullopt;
}

static std::string show(const Term *term, Type *type, bool isArgument);

static std::string showConstructor(const Term *term, Type *variant,
                                   bool isArgument) {
  ArrayRef<DataDecl::Alternative> all = variant->data->alternatives;
  size_t position = 0;
  for (; position + 1 < all.size() && !isWild(term); ++position) {
    bool isLeft = term->kind == Term::Left;
    term = term->parts[0];
    if (isLeft)
      break;
  }
  std::string text = all[position].name.str();
  SmallVector<Type *> fields = getFieldTypes(variant, position);
  for (Type *&field : fields) {
    bool isSplit = &field != &fields.back() && !isWild(term);
    text += " " + show(isSplit ? term->parts[0] : term, field, true);
    term = isSplit ? term->parts[1] : nullptr;
  }
  return isArgument && !fields.empty() ? "(" + text + ")" : text;
}

static std::string show(const Term *term, Type *type, bool isArgument) {
  if (isWild(term))
    return "_";
  if (Type *variant = findVariant(type))
    return showConstructor(term, variant, isArgument);
  auto showPart = [&](unsigned part, unsigned side) {
    return show(term->parts[part], getPart(type, side), false);
  };
  switch (term->kind) {
  case Term::Integer:
    return std::to_string(term->value);
  case Term::Pair:
    return "(" + showPart(0, 0) + ", " + showPart(1, 1) + ")";
  case Term::Left:
    return "inl(" + showPart(0, 0) + ")";
  case Term::Right:
    return "inr(" + showPart(0, 1) + ")";
  case Term::Roll:
    return show(term->parts[0], getPart(type, 0), isArgument);
  default:
    return "()";
  }
}

void checkCoverage(Context &context, const Branch &branch, StringRef where) {
  Search search(context);
  std::vector<Row> rows;
  for (const Arm &arm : branch.arms) {
    Row row = {arm.entry.pattern, arm.staticPattern};
    if (!search.find(rows, row) && !search.gaveUp())
      return context.error(arm.where,
                           "this is never reached: what comes before "
                           "it matches all that it does");
    if (!arm.staticGuard && !arm.entry.guard)
      rows.push_back(row);
  }
  std::optional<Row> missing = search.find(rows, {nullptr, nullptr});
  if (search.gaveUp())
    return context.error(where,
                         "limit: these patterns are too intricate to check");
  if (!missing)
    return;

  std::string text;
  const Arm &first = branch.arms.front();
  for (auto [found, pattern] : {std::pair{(*missing)[1], first.staticPattern},
                                {(*missing)[0], first.entry.pattern}})
    if (!isA(pattern->type, Type::Unit))
      text += " " + show(found, pattern->type, false);
  context.error(where, "nothing here matches" + (text.empty() ? " ()" : text),
                rows.size() < branch.arms.size()
                    ? "guards must end with one that is `otherwise`"
                    : "");
}

} // namespace remora::corefun
