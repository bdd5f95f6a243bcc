//===- ReferenceBindings.cpp - The reference syntax's bindings ------------===//

#include "ReferenceTranslator.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

bool frontend::isAlias(const Node &binding) {
  return binding.getHead() == "type" || binding.getHead() == "ispace";
}

const Node *frontend::findBoundName(const Node &binding) {
  if (binding.children.size() != 3)
    return nullptr;
  const Node &header = binding.children[1];
  StringRef keyword = binding.getHead();
  if (header.kind == Node::Symbol)
    return keyword == "val" || isAlias(binding) ? &header : nullptr;
  bool hasHeader = llvm::is_contained<StringRef>(
      {"val", "fun", "t-fun", "i-fun", "entry"}, keyword);
  return hasHeader && !header.getHead().empty() ? &header.children[0] : nullptr;
}

static bool isPolymorphicFun(const Node &binding) {
  StringRef name = findBoundName(binding)->text;
  return binding.getHead() == "fun" && name.size() > 1 && name[0] == '@';
}

StringRef frontend::getBoundName(const Node &binding) {
  return findBoundName(binding)->text.drop_front(isPolymorphicFun(binding));
}

/// The BIND of a `def`; an `entry` is its own.
static const Node &getBinding(const Node &form) {
  return form.getHead() == "def" ? form.children[1] : form;
}

Value ReferenceTranslator::translateOwnValue() {
  return translateBound(getBinding(topForm));
}

std::optional<Term> ReferenceTranslator::translateOwnAlias() {
  return translateAlias(getBinding(topForm));
}

std::optional<Term> ReferenceTranslator::resolveVariable(const Node &node,
                                                         Variable written) {
  if (std::optional<Term> local = findVariable(written))
    return local;
  if (Definition *alias =
          file.findBefore(written.getName(), &topForm, /*isAlias=*/true))
    return alias->term;
  error(node, written.getName() + " is not in scope");
  return std::nullopt;
}

std::optional<Term> ReferenceTranslator::translateAlias(const Node &binding) {
  const Node &name = binding.children[1], &meaning = binding.children[2];
  auto binders = typeParser.parseBinders(name, binding.getHead() == "type");
  if (!binders)
    return std::nullopt;
  Sort sort = binders->front().getSort();
  if (sort == Sort::Dim)
    return typeParser.parseDim(meaning);
  if (sort == Sort::Shape)
    return typeParser.parseShape(meaning);
  Type type = sort == Sort::Atom ? typeParser.parseAtom(meaning)
                                 : typeParser.parseArray(meaning);
  return type ? std::optional<Term>(type) : std::nullopt;
}

std::optional<ArrayRef<Node>> ReferenceTranslator::parseList(const Node &node,
                                                             StringRef ofWhat) {
  if (node.kind == Node::Parens || node.is("_"))
    return node.children;
  error(node,
        "expected a list of " + ofWhat + " in parentheses, or _ for none");
  return std::nullopt;
}

Value ReferenceTranslator::translateChecked(const Node &expression,
                                            const Node *type) {
  ArrayType expected = type ? parseArrayType(*type) : nullptr;
  Value value = type && !expected ? nullptr : translate(expression);
  if (!value || !type)
    return value;
  return AnnotateOp::create(builder, locate(expression), unknown, value,
                            expected);
}

Value ReferenceTranslator::buildFunction(ArrayRef<Node> parameters,
                                         Location loc,
                                         function_ref<Value()> body) {
  SmallVector<StringRef> names;
  SmallVector<ArrayType> types;
  for (const Node &parameter : parameters) {
    if (parameter.getHead().empty() || parameter.children.size() != 2)
      return error(parameter, "expected a parameter, as (x TYPE)");
    names.push_back(parameter.getHead());
    if (!types.emplace_back(parseArrayType(parameter.children[1])))
      return nullptr;
  }
  NestedScope scope(*this);
  auto op = FnOp::create(builder, loc, unknown, builder.getStrArrayAttr(names),
                         nullptr, nullptr);
  bool isValid = fillRegion(op.getBody(), [&](Block &block) {
    for (auto [parameter, type] : llvm::zip(parameters, types))
      bind(parameter.getHead(), block.addArgument(type, locate(parameter)));
    return body();
  });
  return isValid ? op.getResult() : nullptr;
}

/// `parameters` may end in the result's type.
Value ReferenceTranslator::buildWhole(ArrayRef<Node> types,
                                      ArrayRef<Node> indices,
                                      ArrayRef<Node> parameters,
                                      const Node &binding) {
  const Node *result = nullptr;
  if (parameters.size() >= 2 && parameters.drop_back().back().is(":")) {
    result = &parameters.back();
    parameters = parameters.drop_back(2);
  }
  StringRef keyword = binding.getHead();
  if (!parameters.empty() && keyword != "fun" && keyword != "entry")
    return error(parameters[0], "expected : TYPE or nothing here");

  Location loc = locate(binding);
  NestedScope scope(*this);
  auto abstractOver = [&](ArrayRef<Node> binders, bool ofTypes,
                          function_ref<Value()> inner) {
    return binders.empty()
               ? inner()
               : buildAbstraction(ofTypes, bindVariables(binders, ofTypes), loc,
                                  inner);
  };
  auto buildBody = [&] {
    return translateChecked(binding.children[2], result);
  };
  return abstractOver(types, true, [&] {
    return abstractOver(indices, false, [&] {
      // An entry is computed only when it is called.
      return parameters.empty() && keyword != "entry"
                 ? buildBody()
                 : buildFunction(parameters, loc, buildBody);
    });
  });
}

Value ReferenceTranslator::translateBound(const Node &binding) {
  const Node &header = binding.children[1];
  ArrayRef<Node> rest, types, indices;
  if (header.kind == Node::Parens)
    rest = header.getArguments();
  auto takeList = [&](ArrayRef<Node> &list, StringRef ofWhat) {
    auto parsed =
        parseList(rest.empty() ? header.children[0] : rest[0], ofWhat);
    if (parsed) {
      list = *parsed;
      rest = rest.drop_front(!rest.empty());
    }
    return parsed.has_value();
  };
  bool hasBoth = isPolymorphicFun(binding);
  if ((hasBoth || binding.getHead() == "t-fun") &&
      !takeList(types, "type variables"))
    return nullptr;
  if ((hasBoth || binding.getHead() == "i-fun") &&
      !takeList(indices, "index variables"))
    return nullptr;
  return buildWhole(types, indices, rest, binding);
}

Value ReferenceTranslator::translateBindings(const Node &node) {
  if (node.children.size() != 3 || node.children[1].kind != Node::Parens)
    return error(node, "expected (let (BINDING ...) body), with one "
                       "expression as the body");
  NestedScope scope(*this);
  for (const Node &binding : node.children[1].children) {
    if (!findBoundName(binding) || binding.getHead() == "entry")
      return error(binding, wrongBindingMessage);
    StringRef name = getBoundName(binding);
    if (isAlias(binding)) {
      std::optional<Term> term = translateAlias(binding);
      if (!term)
        return nullptr;
      variables.emplace_back(Variable::named(getSort(*term), name), *term);
      continue;
    }
    Value value = translateBound(binding);
    if (!value)
      return nullptr;
    if (binding.getHead() != "val")
      wholes.insert(value);
    bind(name, value);
  }
  return translate(node.children[2]);
}
