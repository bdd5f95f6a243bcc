//===- EinsumForms.cpp - einsum and broadcast -----------------------------===//

#include "Translator.h"
#include "remora/Diagnostics/Limits.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

Value Translator::translateEinsum(const Node &node) {
  ArrayRef<Node> parts = node.getArguments();
  size_t functions = parts.empty() || parts[0].kind == Node::String ? 0 : 2;
  if (parts.size() <= functions || parts[functions].kind != Node::String)
    return error(
        node,
        "expected (einsum \"SPEC\" array ...) or (einsum reduction "
        "product \"SPEC\" array ...)",
        "the spec is written in place, as in (einsum \"ij;jk=>ik\" a b)");
  std::string text = syntax::encodeUTF8(parts[functions].characters);
  llvm::Expected<EinsumSpec> spec = EinsumSpec::parse(text);
  if (!spec) {
    bool isLimit = spec.errorIsA<LimitError>();
    std::string problem = llvm::toString(spec.takeError());
    return error(parts[functions],
                 isLimit ? problem : "in this spec of einsum, " + problem);
  }
  size_t wanted = spec->operands.size(), given = parts.size() - functions - 1;
  if (wanted != given)
    return error(
        node,
        "this spec has " + Twine(wanted) +
            (wanted == 1 ? " operand" : " operands") +
            ", but einsum is given " + Twine(given),
        wanted < given && !spec->isNumPy && StringRef(text).contains(',')
            ? "with =>, operands are separated by ; and labels by commas"
            : "");
  SmallVector<Value> values;
  for (const Node &part : parts)
    if (&part != &parts[functions] && !values.emplace_back(translate(part)))
      return nullptr;
  return EinsumOp::create(builder, locate(node), unknown, text,
                          ValueRange(values).drop_front(functions),
                          ValueRange(values).take_front(functions), "+", "*",
                          nullptr);
}

Value Translator::translateBroadcast(const Node &node) {
  if (node.children.size() < 3)
    return error(node, "expected (broadcast f array ...)");
  SmallVector<Value> values;
  for (const Node &part : node.getArguments())
    if (!values.emplace_back(translate(part)))
      return nullptr;
  return BroadcastOp::create(builder, locate(node), unknown, values[0],
                             ValueRange(values).drop_front());
}
