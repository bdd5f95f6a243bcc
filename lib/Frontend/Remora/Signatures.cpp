//===- Signatures.cpp - Parameters and their types ------------------------===//

#include "Translator.h"
#include "remora/Frontend/Remora/Parameters.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

std::optional<int64_t> frontend::parseCellRank(const Node &node) {
  if (node.is("all"))
    return FnOp::wholeArray;
  int64_t rank = 0;
  if (node.kind != Node::Integer || node.text.getAsInteger(10, rank) ||
      rank < 0 || rank > maxRank)
    return std::nullopt;
  return rank;
}

bool frontend::isSizeParameter(const Node &parameter) {
  return parameter.kind == Node::Symbol &&
         getSortOfName(parameter.text).value_or(Sort::Atom) <= Sort::Shape;
}

Variable frontend::getParameterSize(Sort sort, StringRef expression) {
  return Variable::named(sort, ("%" + expression).str());
}

static bool dependsOnParameter(const Term &term) {
  bool isFound = false;
  forEachFreeVariable(term, [&](Variable variable) {
    isFound |= variable.getName().starts_with("%");
  });
  return isFound;
}

std::optional<Translator::Parameter>
Translator::parseParameter(const Node &node, Signature &signature) {
  auto fail = [&](const Node &where, const Twine &message,
                  const Twine &note = {}) {
    error(where, message, note);
    return std::nullopt;
  };
  if (isSizeParameter(node)) {
    Term size =
        *findVariable(Variable::named(*getSortOfName(node.text), node.text));
    const auto *dim = std::get_if<Dim>(&size);
    Shape shape = Shape{Dim(0)} + (dim ? Shape{*dim} : std::get<Shape>(size));
    return Parameter{.name = builder.getStringAttr(sizeParameterPrefix +
                                                   node.text.drop_front()),
                     .type = ArrayType::get(builder.getI64Type(), shape)};
  }
  if (node.kind == Node::Symbol)
    return fail(
        node, "the parameter " + node.text + " needs a cell rank or a type",
        "write (" + node.text + " 0) for scalars, (" + node.text +
            " 1) for vectors, or (" + node.text + " all) for the whole array");
  if (node.kind != Node::Parens || node.children.size() != 2 ||
      !llvm::is_contained({Node::Symbol, Node::Braces, Node::Brackets},
                          node.children[0].kind))
    return fail(node, "expected a parameter, as (x RANK) or (x TYPE)");

  const Node &pattern = node.children[0], &spec = node.children[1];
  Parameter parameter{.name = pattern.text, .pattern = &pattern};
  if (std::optional<int64_t> rank = parseCellRank(spec)) {
    parameter.rank = *rank;
    return parameter;
  }
  if (spec.kind == Node::Integer)
    return fail(spec, "a cell rank is a number from 0 to " + Twine(maxRank) +
                          ", or all");
  llvm::SaveAndRestore collect(collecting, &signature);
  if (!(parameter.type = parseArrayType(spec)))
    return std::nullopt;
  if (!dependsOnParameter(Type(parameter.type)))
    return parameter;
  // The function takes any such size, and checks it once it has the values.
  parameter.dependentType = &spec;
  parameter.type = mapLetters(parameter.type, [&](const Letter &letter) {
    if (!dependsOnParameter(Shape{letter}))
      return letter;
    bool isDim = std::holds_alternative<Dim>(letter);
    Variable size =
        signature.indexVariables.emplace_back(bindVariable(Variable::named(
            isDim ? Sort::Dim : Sort::Shape, isDim ? "$%size" : "@%size")));
    return isDim ? Letter(Dim(size)) : Letter(size);
  });
  return parameter;
}

/// Binds the free variables of the parameter types in the current scope.
std::optional<Translator::Signature>
Translator::parseSignature(ArrayRef<Node> nodes) {
  const Node *result = nullptr;
  if (nodes.size() >= 2 && nodes.drop_back().back().is(":")) {
    result = &nodes.back();
    nodes = nodes.drop_back(2);
  }
  Signature signature;
  SmallVector<StringRef> names;
  for (const Node &node : nodes) {
    const Node &name = node.children.empty() ? node : node.children[0];
    if (llvm::is_contained(names, name.text)) {
      error(name, "there are two parameters named " + name.text);
      return std::nullopt;
    }
    names.push_back(name.text);
    // Its variable is in scope for all the types, earlier ones too.
    if (isSizeParameter(node))
      signature.indexVariables.push_back(
          bindVariable(Variable::named(*getSortOfName(node.text), node.text)));
  }
  llvm::erase_if(names, [](StringRef name) { return getSortOfName(name); });
  llvm::SaveAndRestore unbound(unboundParameters, ArrayRef(names));
  for (const Node &node : nodes) {
    std::optional<Parameter> parameter = parseParameter(node, signature);
    if (!parameter)
      return std::nullopt;
    signature.parameters.push_back(*parameter);
  }
  if (result && !(signature.result.type = parseArrayType(*result)))
    return std::nullopt;
  if (result && dependsOnParameter(Type(signature.result.type)))
    signature.result = {.dependentType = result};
  return signature;
}

bool Translator::bindParameters(ArrayRef<Parameter> parameters, Block &block) {
  for (const Parameter &parameter : parameters) {
    const Node *pattern = parameter.pattern;
    Value cell = block.addArgument(
        parameter.type ? Type(parameter.type) : unknown,
        pattern ? locate(*pattern) : block.getParent()->getLoc());
    if (pattern && !bindPattern(*pattern, cell))
      return false;
  }
  for (auto [parameter, cell] : llvm::zip(parameters, block.getArguments())) {
    if (!parameter.dependentType)
      continue;
    Value checked =
        buildCoercion(cell, *parameter.dependentType, cell.getLoc());
    if (!checked || !bindPattern(*parameter.pattern, checked))
      return false;
  }
  return true;
}

Value Translator::translateBody(const Node &body, const Signature &signature,
                                Block &block) {
  auto annotate = [&](Value value, ArrayType type) -> Value {
    return value && type
               ? AnnotateOp::create(builder, locate(body), unknown, value, type)
               : value;
  };
  llvm::SaveAndRestore unbound(unboundParameters, ArrayRef<StringRef>());
  Value value = sizes.enclose(SizeScopes::Kind::Body, [&]() -> Value {
    if (!bindParameters(signature.parameters, block))
      return nullptr;
    const Node *written = signature.result.dependentType;
    ArrayType type = written ? parseArrayType(*written) : nullptr;
    return written && !type ? nullptr : annotate(translate(body), type);
  });
  return annotate(value, signature.result.type);
}
