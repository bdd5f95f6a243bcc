//===- FunctionForms.cpp - Functions, definitions and reranking -----------===//

#include "Translator.h"
#include "remora/Frontend/Remora/Parameters.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

static std::optional<int64_t> parseCellRank(const Node &node) {
  if (node.is("all"))
    return FnOp::wholeArray;
  int64_t rank = 0;
  if (node.kind != Node::Integer || node.text.getAsInteger(10, rank) ||
      rank < 0 || rank > maxRank)
    return std::nullopt;
  return rank;
}

/// Binds the free variables of the parameter types in the current scope.
std::optional<Translator::Signature>
Translator::parseSignature(ArrayRef<Node> parameters) {
  auto fail = [&](const Node &node, const Twine &message,
                  const Twine &note = {}) {
    error(node, message, note);
    return std::nullopt;
  };
  const Node *result = nullptr;
  if (parameters.size() >= 2 && parameters.drop_back().back().is(":")) {
    result = &parameters.back();
    parameters = parameters.drop_back(2);
  }
  Signature signature;
  SmallVector<const Node *> written;
  for (const Node &parameter : parameters)
    if (!parameter.getHead().empty())
      written.push_back(&parameter.children[0]);
  llvm::SaveAndRestore unbound(unboundParameters, ArrayRef(written));
  // A size parameter binds its variable for all the types, earlier ones too.
  SmallVector<Variable> ownSizes;
  for (const Node &parameter :
       llvm::make_filter_range(parameters, isSizeParameter)) {
    auto size = Variable::named(*getSortOfName(parameter.text), parameter.text);
    if (llvm::is_contained(ownSizes, size))
      return fail(parameter,
                  "there are two parameters named " + parameter.text);
    ownSizes.push_back(size);
    signature.indexVariables.push_back(bindVariable(size));
  }
  const Variable *nextSize = ownSizes.begin();
  for (const Node &parameter : parameters) {
    if (isSizeParameter(parameter)) {
      Term size = *findVariable(*nextSize++);
      const auto *dim = std::get_if<Dim>(&size);
      signature.names.push_back(&parameter);
      signature.ranks.push_back(0);
      signature.types.push_back(ArrayType::get(
          builder.getI64Type(),
          Shape{Dim(0)} + (dim ? Shape{*dim} : std::get<Shape>(size))));
      continue;
    }
    if (parameter.kind == Node::Symbol)
      return fail(parameter,
                  "the parameter " + parameter.text +
                      " needs a cell rank or a type",
                  "write (" + parameter.text + " 0) for scalars, (" +
                      parameter.text + " 1) for vectors, or (" +
                      parameter.text + " all) for the whole array");
    if (parameter.kind != Node::Parens || parameter.children.size() != 2 ||
        !llvm::is_contained({Node::Symbol, Node::Braces, Node::Brackets},
                            parameter.children[0].kind))
      return fail(parameter, "expected a parameter, as (x RANK) or (x TYPE)");
    const Node &name = parameter.children[0], &spec = parameter.children[1];
    if (llvm::any_of(signature.names, [&](const Node *other) {
          return other->text == name.text;
        }))
      return fail(name, "there are two parameters named " + name.text);
    signature.names.push_back(&name);
    std::optional<int64_t> rank = parseCellRank(spec);
    if (!rank && spec.kind == Node::Integer)
      return fail(spec, "a cell rank is a number from 0 to " + Twine(maxRank) +
                            ", or all");
    signature.ranks.push_back(rank.value_or(0));
    collecting = &signature;
    signature.types.push_back(rank ? nullptr : parseArrayType(spec));
    collecting = nullptr;
    if (!rank && !signature.types.back())
      return std::nullopt;
  }
  if (result && !(signature.result = parseArrayType(*result)))
    return std::nullopt;
  return signature;
}

Value Translator::buildAbstraction(bool ofTypes, ArrayAttr names, Location loc,
                                   llvm::function_ref<Value()> body) {
  if (!names)
    return nullptr;
  Operation *op = ofTypes ? TypeFnOp::create(builder, loc, unknown, names)
                          : IndexFnOp::create(builder, loc, unknown, names);
  return fillRegion(op->getRegion(0), [&](Block &) { return body(); })
             ? op->getResult(0)
             : nullptr;
}

Value Translator::translateFunction(ArrayRef<Node> parameters, const Node &body,
                                    Location loc, DefOp def) {
  NestedScope scope(*this);
  std::optional<Signature> signature = parseSignature(parameters);
  if (!signature)
    return nullptr;
  auto &[names, types, ranks, result, hasHoles, typeVariables, indexVariables] =
      *signature;
  bool hasRanks = llvm::is_contained(types, nullptr);

  auto buildFunction = [&]() -> Value {
    // The node of a size parameter is the parameter itself.
    auto isSize = [&](const Node *name) {
      return llvm::is_contained(llvm::make_pointer_range(parameters), name);
    };
    auto spellings = llvm::map_to_vector(names, [&](const Node *name) {
      return isSize(name) ? builder
                                .getStringAttr(sizeParameterPrefix +
                                               name->text.drop_front())
                                .getValue()
                          : name->text;
    });
    auto op = FnOp::create(
        builder, loc, unknown, builder.getStrArrayAttr(spellings),
        hasRanks ? builder.getDenseI64ArrayAttr(ranks) : nullptr, nullptr);
    if (hasRanks && typeVariables.size() + indexVariables.size())
      op.setBindsAttr(
          getBindsAttr(context, llvm::to_vector(llvm::concat<Variable>(
                                    typeVariables, indexVariables))));
    auto buildBody = [&](Block &block) -> Value {
      Value value = sizes.enclose(SizeScopes::Kind::Body, [&]() -> Value {
        for (auto [name, type] : llvm::zip(names, types)) {
          Value cell = block.addArgument(type ? type : unknown, locate(*name));
          if (!isSize(name) && !bindPattern(*name, cell))
            return nullptr;
        }
        return translate(body);
      });
      return value && result ? AnnotateOp::create(builder, locate(body),
                                                  unknown, value, result)
                             : value;
    };
    bool isValid = fillRegion(op.getBody(), buildBody);
    return isValid ? op.getResult() : nullptr;
  };
  if (hasRanks)
    return buildFunction();

  if (def && result && !hasHoles) {
    auto declared = ArrayType::get(FnType::get(context, types, result));
    if (!indexVariables.empty())
      declared =
          ArrayType::get(quantify(Quantifier::Pi, indexVariables, declared));
    if (!typeVariables.empty())
      declared =
          ArrayType::get(quantify(Quantifier::Forall, typeVariables, declared));
    def.setType(declared);
  }
  auto abstractOver = [&](bool ofTypes, ArrayRef<Variable> binders,
                          llvm::function_ref<Value()> inner) {
    return binders.empty()
               ? inner()
               : buildAbstraction(ofTypes, getBindsAttr(context, binders), loc,
                                  inner);
  };
  return abstractOver(true, typeVariables, [&] {
    return abstractOver(false, indexVariables, buildFunction);
  });
}

Value Translator::translateLambda(const Node &node) {
  if (node.children.size() != 3 || node.children[1].kind != Node::Parens)
    return error(
        node,
        "expected (fn ((x RANK) ...) body), with one expression as the body");
  return translateFunction(node.children[1].children, node.children[2],
                           locate(node));
}

Value Translator::translateDefinition(const Node &form, DefOp def) {
  if (form.children.size() != 3)
    return error(form,
                 "the definition of " + def.getDisplayName() +
                     " needs one expression as its body",
                 form.children.size() > 3
                     ? "name intermediate results with (let ((x e) ...) body)"
                     : "");
  const Node &header = form.children[1], &body = form.children[2];
  if (header.kind == Node::Parens)
    return translateFunction(header.getArguments(), body, locate(form), def);
  if (findForm(body.getHead()) == &Translator::translateLambda &&
      body.children.size() == 3 && body.children[1].kind == Node::Parens)
    return translateFunction(body.children[1].children, body.children[2],
                             locate(body), def);

  // An annotated abstraction has a declared type, and so may be recursive.
  Form annotated = body.kind == Node::Parens && body.children.size() == 3 &&
                           body.children[1].is(":")
                       ? findForm(body.children[0].getHead())
                       : nullptr;
  if (annotated != &Translator::translateLambda &&
      annotated != &Translator::translateAbstraction)
    return sizes.enclose(SizeScopes::Kind::Body,
                         [&] { return translate(body); });
  Value value = translate(body);
  if (!value)
    return nullptr;
  def.setType(parseArrayType(body.children[2]));
  auto annotation = value.getDefiningOp<AnnotateOp>();
  if (!annotation)
    return value;
  value = annotation.getValue();
  annotation.erase();
  return value;
}

Value Translator::translateAbstraction(const Node &node) {
  bool ofTypes = node.getHead().starts_with_insensitive("t");
  if (node.children.size() != 3 || node.children[1].kind != Node::Parens)
    return error(node, ofTypes ? "expected (t-fn (&t ...) e)"
                               : "expected (i-fn ($d ...) e)");
  NestedScope scope(*this);
  return buildAbstraction(
      ofTypes, bindVariables(node.children[1].children, ofTypes), locate(node),
      [&] { return translate(node.children[2]); });
}

/// If the function writes indices in place, takes them from `arguments`.
Value Translator::translateRerank(const Node &node, ArrayRef<Node> &arguments) {
  SmallVector<int64_t> ranks;
  for (const Node &written : node.children[0].children) {
    std::optional<int64_t> rank = parseCellRank(written);
    if (!rank)
      return error(written, "a cell rank is a number from 0 to " +
                                Twine(maxRank) + ", or all");
    ranks.push_back(*rank);
  }
  const Node &target = node.children[1];
  const Primitive *primitive =
      arguments.empty() ? nullptr : findUnshadowedPrimitive(target);
  // A rank written for an index is passed over.
  if (primitive && ranks.size() == arguments.size())
    ranks.erase(ranks.begin(), ranks.begin() + primitive->inPlaceIndices);
  ArrayRef<Node> parameters = findParameters(target);
  size_t sizeCount = llvm::count_if(parameters, isSizeParameter);
  bool hasAllRanks = ranks.size() == arguments.size();
  if (sizeCount &&
      (hasAllRanks || ranks.size() + sizeCount == arguments.size()))
    for (size_t position = 0;
         position < std::min(parameters.size(), arguments.size()); ++position) {
      if (!isSizeParameter(parameters[position]) || position > ranks.size())
        continue;
      if (hasAllRanks)
        ranks[position] = FnOp::wholeArray;
      else
        ranks.insert(ranks.begin() + position, FnOp::wholeArray);
    }

  Location loc = locate(node);
  StringRef name = target.kind == Node::Symbol ? node.text : "";
  auto op = FnOp::create(
      builder, NameLoc::get(builder.getStringAttr(name), loc), unknown, nullptr,
      builder.getDenseI64ArrayAttr(ranks), nullptr);
  bool isValid = fillRegion(op.getBody(), [&](Block &block) -> Value {
    while (block.getNumArguments() < ranks.size())
      block.addArgument(unknown, loc);
    Value function = primitive
                         ? translatePrimitive(*primitive, target, arguments)
                         : translate(target);
    if (!function)
      return nullptr;
    return ApplyOp::create(builder, loc, unknown, function,
                           block.getArguments());
  });
  return isValid ? op.getResult() : nullptr;
}
