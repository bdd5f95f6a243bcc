//===- LoopForms.cpp - for, and what all loops share ----------------------===//

#include "Translator.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

bool Translator::translateInitialValues(ArrayRef<Node> bindings,
                                        SmallVector<Value> &values) {
  NestedScope scope(*this);
  llvm::StringSet<> names;
  for (const Node &binding : bindings) {
    if (!values.emplace_back(translateBinding(binding)))
      return false;
    if (!names.insert(binding.children[0].text).second)
      return bool(error(binding, "the loop has two variables named " +
                                     binding.children[0].text));
  }
  return true;
}

bool Translator::bindFields(ArrayRef<Node> bindings, ArrayRef<StringRef> names,
                            Value state) {
  return llvm::all_of(llvm::zip(bindings, names), [&](auto pair) {
    auto [binding, name] = pair;
    return bindPattern(
        binding.children[0],
        FieldOp::create(builder, locate(binding), unknown, state, name));
  });
}

Value Translator::buildStep(StringRef name, ArrayRef<int64_t> ranks,
                            Location loc,
                            llvm::function_ref<Value(ValueRange)> body) {
  NestedScope scope(*this);
  auto op = FnOp::create(
      builder, NameLoc::get(builder.getStringAttr(name), loc), unknown, nullptr,
      builder.getDenseI64ArrayAttr(ranks), nullptr);
  bool isValid = fillRegion(op.getBody(), [&](Block &block) {
    while (block.getNumArguments() < ranks.size())
      block.addArgument(unknown, loc);
    return body(block.getArguments());
  });
  return isValid ? op.getResult() : nullptr;
}

Value Translator::translateFor(const Node &node) {
  ArrayRef<Node> parts = node.getArguments();
  if (parts.size() != 3 || parts[0].getHead().empty() ||
      !llvm::is_contained<size_t>({3, 4}, parts[0].children.size()) ||
      parts[1].kind != Node::Parens)
    return error(node, "expected (for (i LO HI [STEP]) ((x INIT) ...) body), "
                       "with one expression as the body");
  Location loc = locate(node);
  ArrayRef<Node> bindings = parts[1].children;
  SmallVector<Value> arguments, initial;
  for (const Node &bound : parts[0].getArguments())
    if (!arguments.emplace_back(translate(bound)))
      return nullptr;
  if (arguments.size() == 2)
    arguments.push_back(LiteralOp::create(builder, loc, unknown,
                                          builder.getStrArrayAttr({"1"}),
                                          ArrayRef<int64_t>()));
  if (!translateInitialValues(bindings, initial))
    return nullptr;

  bool isRecord = bindings.size() != 1;
  SmallVector<StringRef> names;
  for (const Node &binding : bindings)
    if (names.emplace_back(binding.getHead()).empty() && isRecord)
      return error(binding.children[0],
                   "each of several variables needs a name, for its field");
  Value state = isRecord ? buildRecord(names, initial, loc) : initial[0];
  Value step =
      buildStep("the body of for", {0, FnOp::wholeArray}, loc,
                [&](ValueRange given) -> Value {
                  bind(parts[0].getHead(), given[0]);
                  bool isBound =
                      isRecord ? bindFields(bindings, names, given[1])
                               : bindPattern(bindings[0].children[0], given[1]);
                  return isBound ? translate(parts[2]) : nullptr;
                });
  if (!step)
    return nullptr;
  arguments.append({step, state});
  Value function = PrimitiveOp::create(
      builder, NameLoc::get(builder.getStringAttr("for"), loc), unknown,
      getPrimitive(PrimitiveId::For), {});
  return ApplyOp::create(builder, loc, unknown, function, arguments);
}
