//===- Reversible.cpp - Functions that come from CoreFun ------------------===//

#include "Translator.h"
#include "remora/Frontend/CoreFun/Program.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

struct frontend::Reversible {
  std::shared_ptr<corefun::Program> program;
  const corefun::Program::Definition &source;
  bool isInverse;
  /// These stand in for the `form` and hold the `name` of a definition.
  Node form;
  std::string name;
  Definition *opposite = nullptr;
};

SourceFile *Program::loadCoreFun(unsigned buffer) {
  std::shared_ptr<corefun::Program> program =
      corefun::Program::load(sources, buffer, context);
  if (!program)
    return nullptr;
  SourceFile &file = files.emplace_back(SourceFile{buffer});
  for (const corefun::Program::Definition &source : program->getDefinitions()) {
    auto add = [&](bool isInverse) {
      auto reversible = std::make_shared<Reversible>(Reversible{
          program, source, isInverse, Node{Node::Symbol, source.name},
          isInverse ? corefun::getInverseName(source.name)
                    : source.name.str()});
      Definition &definition = definitions.emplace_back(
          Definition{reversible->name, &reversible->form, &file});
      definition.reversible = reversible;
      if (source.obstacle.empty())
        file.definitions.push_back(&definition);
      return file.visible[definition.name] = &definition;
    };
    Definition *forward = add(false), *backward = add(true);
    forward->reversible->opposite = backward;
    backward->reversible->opposite = forward;
  }
  return &file;
}

bool Program::checkCallable(const Definition &definition, StringRef where) {
  const Reversible *reversible = definition.reversible.get();
  if (!reversible || reversible->source.obstacle.empty())
    return true;
  error(where,
        "Remora cannot call " + reversible->source.name + ", which " +
            reversible->source.obstacle,
        "define a CoreFun function that calls it at the types that you need");
  return false;
}

Value Program::buildReversible(const Definition &definition, OpBuilder &builder,
                               ModuleOp module) {
  const Reversible &reversible = *definition.reversible;
  if (!checkCallable(definition, reversible.source.name))
    return nullptr;
  Value function = reversible.program->buildFunction(
      builder, module, reversible.source.name, reversible.isInverse);
  errorCount += !function;
  return function;
}

/// Follows `(define g f)` and `(define g (inverse f))` to a reversible
/// function.
static Definition *followAliases(Definition *definition) {
  bool isInverse = false;
  llvm::SmallPtrSet<Definition *, 4> seen;
  while (definition && !definition->reversible) {
    const Node &form = *definition->form;
    if (!seen.insert(definition).second || form.children.size() != 3 ||
        form.children[1].kind != Node::Symbol)
      return nullptr;
    const auto &visible = definition->file->visible;
    const Node *value = &form.children[2];
    for (; value->getHead() == "inverse" && value->children.size() == 2 &&
           !visible.contains("inverse");
         value = &value->children[1])
      isInverse = !isInverse;
    definition =
        value->kind == Node::Symbol ? visible.lookup(value->text) : nullptr;
  }
  return definition && isInverse ? definition->reversible->opposite
                                 : definition;
}

Definition *Program::findBySymbol(StringAttr symbol) {
  for (Definition &definition : definitions)
    if (definition.symbol == symbol)
      return &definition;
  return nullptr;
}

Value Translator::translateReversible(const Node &node) {
  bool isUnder = node.getHead() == "under";
  if (node.children.size() != 2U + isUnder)
    return error(node,
                 isUnder ? "expected (under f g)" : "expected (inverse f)");
  Block *here = builder.getInsertionBlock();
  Operation *earlier = here->empty() ? nullptr : &here->back();
  Value function = translate(node.children[1]);
  if (!function)
    return nullptr;
  auto ref = function.getDefiningOp<RefOp>();
  Definition *definition = ref ? followAliases(program.findBySymbol(
                                     ref.getDefinitionAttr().getAttr()))
                               : nullptr;
  if (!definition)
    return error(node.children[1],
                 node.getHead() +
                     " needs a function that is known to be reversible",
                 "such functions are imported from .rfun files");
  Location loc = locate(node);
  const Reversible &reversible = *definition->reversible;
  Value inverse = RefOp::create(builder, loc, unknown,
                                getSymbol(*reversible.opposite).getValue());
  if (!isUnder) {
    // Unless it is a local's, the reference has served its purpose.
    if (ref == inverse.getDefiningOp()->getPrevNode() && ref != earlier)
      ref.erase();
    return inverse;
  }

  Value between = translate(node.children[2]);
  if (!between)
    return nullptr;
  SmallVector<int64_t> ranks(reversible.source.ancillaCount + 1,
                             FnOp::wholeArray);
  auto op = FnOp::create(builder, loc, unknown, nullptr,
                         builder.getDenseI64ArrayAttr(ranks), nullptr);
  fillRegion(op.getBody(), [&](Block &block) {
    SmallVector<Value> arguments;
    while (arguments.size() < ranks.size())
      arguments.push_back(block.addArgument(unknown, loc));
    Value image = ApplyOp::create(builder, loc, unknown, function, arguments);
    arguments.back() = ApplyOp::create(builder, loc, unknown, between, image);
    return ApplyOp::create(builder, loc, unknown, inverse, arguments);
  });
  return op;
}
