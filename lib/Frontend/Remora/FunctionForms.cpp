//===- FunctionForms.cpp - Functions, definitions and reranking -----------===//

#include "Translator.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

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
  auto &[declared, result, hasHoles, typeVariables, indexVariables] =
      *signature;
  auto types = llvm::map_to_vector(declared, std::mem_fn(&Parameter::type));
  bool hasRanks = llvm::is_contained(types, nullptr);

  auto buildFunction = [&]() -> Value {
    auto spellings =
        llvm::map_to_vector(declared, std::mem_fn(&Parameter::name));
    auto ranks = llvm::map_to_vector(declared, std::mem_fn(&Parameter::rank));
    auto op = FnOp::create(
        builder, loc, unknown, builder.getStrArrayAttr(spellings),
        hasRanks ? builder.getDenseI64ArrayAttr(ranks) : nullptr, nullptr);
    if (hasRanks && typeVariables.size() + indexVariables.size())
      op.setBindsAttr(
          getBindsAttr(context, llvm::to_vector(llvm::concat<Variable>(
                                    typeVariables, indexVariables))));
    bool isValid = fillRegion(op.getBody(), [&](Block &block) {
      return translateBody(body, *signature, block);
    });
    return isValid ? op.getResult() : nullptr;
  };
  if (hasRanks)
    return buildFunction();

  if (def && result.type && !hasHoles) {
    auto whole = ArrayType::get(FnType::get(context, types, result.type));
    if (!indexVariables.empty())
      whole = ArrayType::get(quantify(Quantifier::Pi, indexVariables, whole));
    if (!typeVariables.empty())
      whole =
          ArrayType::get(quantify(Quantifier::Forall, typeVariables, whole));
    def.setType(whole);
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
