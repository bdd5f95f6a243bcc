//===- SizeScopes.cpp - Where a value that is used as a size is named -----===//

#include "SizeScopes.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;

Operation *SizeScopes::getLastOp() const {
  Block *block = builder.getInsertionBlock();
  return block->empty() ? nullptr : &block->back();
}

bool SizeScopes::isInBody() const {
  return llvm::any_of(
      scopes, [](const Scope &scope) { return scope.kind != Kind::Inner; });
}

void SizeScopes::noteBinding(Value value, StringRef name) {
  if (scopes.empty())
    return;
  auto &bindings = scopes.back().bindings;
  if (places.try_emplace(value, scopes.size() - 1, bindings.size()).second)
    bindings.push_back({value, getLastOp(), name});
}

void SizeScopes::continueInside(CoerceOp op) {
  scopes.back().bindings.push_back({nullptr, op, ""});
}

Variable SizeScopes::makeVariable(StringRef name, Sort sort) {
  // The variables of types are renamed with suffixes that do not start with 0.
  return Variable::named(sort,
                         (Twine(sort == Sort::Dim ? "$" : "@") + name +
                          Twine(renamingMark) + "0" + Twine(++variableCount))
                             .str());
}

Variable SizeScopes::nameSize(Value value, Location loc, Sort sort) {
  auto [scope, position] = places.at(value);
  Binding &binding = scopes[scope].bindings[position];
  if (!binding.variable) {
    binding.variable = makeVariable(binding.name, sort);
    binding.loc = loc;
    nameOperands(value, loc);
  }
  return *binding.variable;
}

/// Inference follows arithmetic only as far as values that have names.
void SizeScopes::nameOperands(Value value, Location loc) {
  auto call = value.getDefiningOp<ApplyOp>();
  auto callee =
      call ? call.getFunction().getDefiningOp<PrimitiveOp>() : nullptr;
  using enum PrimitiveId;
  if (!callee ||
      !llvm::is_contained({Add, Subtract, Multiply, FloorDivide, Negate},
                          callee.getPrimitive().id))
    return;
  for (Value operand : call.getArguments())
    if (places.contains(operand))
      nameSize(operand, loc);
    else
      nameOperands(operand, loc);
}

Variable SizeScopes::nameDefinition(StringAttr symbol, StringRef name,
                                    Location loc) {
  Scope &body = *llvm::find_if(
      scopes, [](const Scope &scope) { return scope.kind != Kind::Inner; });
  if (!body.definitions.contains(symbol))
    body.definitions.insert(
        {symbol,
         {nullptr, body.after, name, makeVariable(name, Sort::Dim), loc}});
  return *body.definitions.find(symbol)->second.variable;
}

Value SizeScopes::moveRestInto(Operation *op, Value result) {
  Block *block = op->getBlock(), *body = &op->getRegion(0).front();
  body->getOperations().splice(body->end(), block->getOperations(),
                               std::next(op->getIterator()), block->end());
  OpBuilder atEnd = OpBuilder::atBlockEnd(body);
  YieldOp::create(atEnd, op->getLoc(), result);
  return op->getResult(0);
}

/// Where the scope of a binding starts, in the block that `builder` adds to.
static OpBuilder startAfter(Operation *last, OpBuilder &builder) {
  Block *block = builder.getInsertionBlock();
  return {block, last ? std::next(last->getIterator()) : block->begin()};
}

Value SizeScopes::close(Binding &binding, Value result) {
  if (!binding.value)
    return moveRestInto(binding.after, result);
  if (!binding.variable)
    return result;
  MLIRContext *context = builder.getContext();
  OpBuilder atStart = startAfter(binding.after, builder);
  auto op = LetSizeOp::create(atStart, binding.loc, UnknownType::get(context),
                              binding.value,
                              getBindsAttr(context, *binding.variable));
  op.getBody().emplaceBlock();
  return moveRestInto(op, result);
}

Value SizeScopes::enclose(Kind kind, function_ref<Value()> body) {
  scopes.push_back({kind, getLastOp()});
  Value result = body();
  Scope scope = std::move(scopes.back());
  scopes.pop_back();
  for (Binding &binding : llvm::reverse(scope.bindings)) {
    places.erase(binding.value);
    if (result)
      result = close(binding, result);
  }
  if (!result)
    return nullptr;
  for (auto &[symbol, binding] : scope.definitions) {
    OpBuilder atStart = startAfter(binding.after, builder);
    binding.after = RefOp::create(atStart, binding.loc,
                                  UnknownType::get(builder.getContext()),
                                  symbol.getValue());
    binding.value = binding.after->getResult(0);
    result = close(binding, result);
    if (kind == Kind::TopLevel)
      result.getDefiningOp()->setAttr("remora.may_escape",
                                      builder.getUnitAttr());
  }
  return result;
}
