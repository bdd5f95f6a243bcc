//===- Bindings.cpp - Local names, from the syntax alone ------------------===//

#include "Bindings.h"
#include "llvm/ADT/STLExtras.h"

using namespace remora;
using namespace remora::tool;
using llvm::ArrayRef;
using llvm::StringRef;
using syntax::Node;

NodePath tool::findEnclosing(ArrayRef<Node> nodes, const char *place) {
  NodePath path;
  for (;; nodes = path.back()->children) {
    const Node *node = llvm::partition_point(
        nodes, [&](const Node &next) { return next.text.end() <= place; });
    if (node == nodes.end() || node->text.begin() > place)
      return path;
    path.push_back(node);
  }
}

namespace {

/// Collects the names that forms bind for one place inside them.
class BindingFinder {
public:
  BindingFinder(const char *place, ArrayRef<std::string> defined)
      : place(place), defined(defined) {}

  void enter(const Node &form) {
    StringRef head = form.getHead();
    ArrayRef<Node> parts = form.children;
    if (parts.size() < 2)
      return;
    const Node &header = parts[1];
    if (head == "define" && !header.children.empty()) {
      addParameters(header.getArguments(), header);
    } else if (head == "fn" || head == "λ") {
      addParameters(header.children, header);
    } else if (head == "let" && header.kind != Node::Symbol) {
      addVariables(header);
    } else if (head == "let" && parts.size() > 2) {
      add({Binding::Loop, &header, &form}, parts[2]);
      addVariables(parts[2]);
    } else if (head == "for" && parts.size() > 2 && !isHidden(head) &&
               !header.getHead().empty()) {
      add({Binding::Integer, &header.children.front()}, parts[2]);
      addVariables(parts[2]);
    } else if (head == "unbox" && header.children.size() > 1) {
      for (const Node &index : ArrayRef(header.children).drop_back(2))
        addSize(index, header);
      add({Binding::Parameter, &header.children.end()[-2]}, header);
    }
  }

  std::vector<Binding> bindings;

private:
  bool isHidden(StringRef name) const {
    return llvm::is_contained(defined, name) ||
           llvm::any_of(bindings, [&](const Binding &binding) {
             return binding.name->is(name);
           });
  }

  /// Adds a name, or those of a pattern, whose scope starts after `before`.
  void add(Binding binding, const Node &before) {
    const Node &name = *binding.name;
    bool isHere = name.text.begin() <= place && place < name.text.end();
    if (name.kind == Node::Symbol && (isHere || before.text.end() <= place))
      bindings.push_back(binding);
    for (const Node &part : name.children) {
      if (name.kind == Node::Brackets)
        add({Binding::Part, &part, &name}, before);
      else if (name.kind == Node::Braces)
        add({Binding::Part, isPair(part) ? &part.children[1] : &part, &part},
            before);
    }
  }

  static bool isPair(const Node &node) {
    return node.kind == Node::Parens && node.children.size() == 2;
  }

  void addSize(const Node &name, const Node &before) {
    if (name.text.starts_with("$"))
      add({Binding::Integer, &name}, before);
    else if (name.text.starts_with("@"))
      add({Binding::Shape, &name}, before);
  }

  void addParameters(ArrayRef<Node> parameters, const Node &header) {
    for (const Node &parameter : parameters) {
      if (parameter.is(":"))
        return;
      if (isPair(parameter))
        add({Binding::Parameter, &parameter.children.front()}, header);
      else // A size is in scope in the types of all the parameters.
        addSize(parameter, {Node::Symbol, header.text.take_front()});
    }
  }

  void addVariables(const Node &list) {
    for (const Node &pair : llvm::make_filter_range(list.children, isPair))
      add({Binding::Variable, &pair.children.front(), &pair.children[1]}, pair);
  }

  const char *place;
  ArrayRef<std::string> defined;
};

} // namespace

std::vector<Binding> tool::findBindings(ArrayRef<Node> forms, const char *place,
                                        ArrayRef<std::string> defined) {
  BindingFinder finder(place, defined);
  for (const Node *form : findEnclosing(forms, place))
    finder.enter(*form);
  return std::move(finder.bindings);
}

static void addTails(const Node &node, std::vector<const Node *> &tails) {
  StringRef head = node.getHead();
  if ((head == "let" || head == "unbox") && node.children.size() > 2) {
    addTails(node.children.back(), tails);
  } else if (head == "if" && node.children.size() == 4) {
    addTails(node.children[2], tails);
    addTails(node.children[3], tails);
  } else if (head == "cond" && node.children.back().getHead() == "else") {
    for (const Node &clause : node.getArguments())
      addTails(clause.children.empty() ? clause : clause.children.back(),
               tails);
  } else {
    tails.push_back(&node);
  }
}

std::vector<const Node *> tool::findTails(const Node &node) {
  std::vector<const Node *> tails;
  addTails(node, tails);
  return tails;
}

bool tool::isFieldName(const NodePath &path) {
  if (path.size() < 2 || path.back()->kind != Node::Symbol)
    return false;
  const Node *name = path.back(), &parent = *path.end()[-2];
  if (parent.getHead() == "field")
    return parent.children.size() == 3 && name == &parent.children.back();
  if (path.size() < 3 || parent.kind != Node::Parens ||
      name != &parent.children.front())
    return false;
  const Node &outer = *path.end()[-3];
  return outer.kind == Node::Braces ||
         (outer.getHead() == "with" && &parent > &outer.children[1]);
}
