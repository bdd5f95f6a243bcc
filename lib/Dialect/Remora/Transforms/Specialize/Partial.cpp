//===- Partial.cpp - Values known in part ---------------------------------===//

#include "Partial.h"

using namespace mlir;
using namespace remora;
using namespace remora::specialization;

const Partial *PartialPool::addDynamic(Value value) {
  Partial dynamic;
  dynamic.value = value;
  return add(std::move(dynamic));
}

Partials PartialPool::addAll(ValueRange values) {
  return llvm::map_to_vector<4>(values,
                                [&](Value value) { return addDynamic(value); });
}

const Partial *PartialPool::addFramed(Shape frame, const Partial *cell,
                                      ArrayRef<const Partial *> holes,
                                      ArrayRef<const Partial *> arrays) {
  if (frame.empty())
    return fill(cell, holes, arrays);
  Partial framed;
  framed.kind = Partial::Framed;
  framed.frame = std::move(frame);
  framed.parts = {cell};
  llvm::append_range(framed.parts, arrays);
  framed.holes.assign(holes);
  return add(std::move(framed));
}

const Partial *
PartialPool::mapLeaves(const Partial *root,
                       function_ref<const Partial *(const Partial *)> replace) {
  DenseMap<const Partial *, const Partial *> done;
  auto visit = [&](auto &self, const Partial *node) -> const Partial * {
    if (const Partial *known = done.lookup(node))
      return known;
    Partials parts;
    for (const Partial *part : node->parts)
      parts.push_back(self(self, part));
    const Partial *result =
        node->kind == Partial::Dynamic ? replace(node) : node;
    if (parts != node->parts) {
      Partial copy = *node;
      copy.parts = std::move(parts);
      result = add(std::move(copy));
    }
    return done[node] = result;
  };
  return visit(visit, root);
}

const Partial *PartialPool::fill(const Partial *root,
                                 ArrayRef<const Partial *> holes,
                                 ArrayRef<const Partial *> values) {
  return mapLeaves(root, [&](const Partial *leaf) {
    const auto *hole = llvm::find(holes, leaf);
    return hole == holes.end() ? leaf : values[hole - holes.begin()];
  });
}

Bindings::Bindings(const Partial &closure, ArrayRef<Term> terms) {
  bind(closure.code->variables, closure.terms);
  bind(getBinders(closure.code->op->getAttrOfType<ArrayAttr>("binds")), terms);
}

void Bindings::bind(ArrayRef<Variable> binders, ArrayRef<Term> terms) {
  for (auto [binder, term] : llvm::zip(binders, terms))
    meanings[binder] = term;
}

Term Bindings::apply(const Term &term) const {
  if (meanings.empty())
    return term;
  return substituteTerm(term, [&](Variable variable) {
    auto found = meanings.find(getBinder(variable));
    return found == meanings.end() ? std::nullopt
                                   : std::optional(found->second);
  });
}
