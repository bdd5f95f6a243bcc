//===- EmitSteps.cpp - Calls, arithmetic, loops and branches --------------===//

#include "Emitter.h"

namespace remora::corefun {

Value BodyEmitter::emit(const Block &block, Value input, bool isKnownToMatch) {
  auto emitSteps = [&](ArrayRef<Step> steps) {
    for (const Step &step : steps) {
      builder.loc = emitter.context.locate(step.where);
      Value from = build(step.from);
      Value to = std::visit(
          [&](const auto &action) { return emit(step, action, from); },
          step.action);
      match(step.to, getType(step.to), to);
    }
  };
  emitSteps(block.statics);
  if (isKnownToMatch)
    bind(block.input, getType(block.input), input);
  else if (input)
    match(block.input, getType(block.input), input);
  emitSteps(block.steps);
  return build(block.output);
}

Value BodyEmitter::evaluate(const Block &block) {
  Bindings::ScopeTy scope(bindings);
  mlir::Location outer = builder.loc;
  Value value = emit(block, nullptr);
  builder.loc = outer;
  return value;
}

Value BodyEmitter::emitCall(const Callee &callee, bool isInverse, Value input) {
  if (callee.variable)
    return builder.apply(builder.field(bindings.lookup(callee.variable),
                                       directionFields[isInverse]),
                         input);
  std::vector<Type *> typeArguments;
  for (Type *type : callee.typeArguments)
    typeArguments.push_back(instantiate(type));
  SmallVector<Value> arguments;
  for (const Term *ancilla : callee.ancillae)
    arguments.push_back(build(ancilla));
  arguments.push_back(input);
  return emitter.call(*callee.function, typeArguments, isInverse,
                      std::move(arguments));
}

static Value rotateLeft(Builder &builder, runtime::Atom atom, Value bits,
                        Value amount) {
  using enum PrimitiveId;
  auto constant = [&](int64_t number) { return builder.integer(number, atom); };
  int64_t width = 8 * runtime::getSize(atom);
  Value count = builder.apply(BitAnd, {amount, constant(width - 1)});
  Value high = builder.apply(ShiftLeft, {bits, count});
  // The mask removes the copies of the sign that a right shift brings in.
  Value low = builder.apply(
      ShiftRight, {bits, builder.apply(Subtract, {constant(width), count})});
  Value mask =
      builder.apply(BitNot, builder.apply(ShiftLeft, {constant(-1), count}));
  return builder.apply(BitOr, {high, builder.apply(BitAnd, {low, mask})});
}

static PrimitiveId getPrimitiveOf(Operator op) {
  using P = PrimitiveId;
  using enum Operator;
  static constexpr std::pair<Operator, P> table[] = {
      {Add, P::Add},           {Subtract, P::Subtract},
      {Xor, P::BitXor},        {Scale, P::Multiply},
      {Multiply, P::Multiply}, {Divide, P::FloorDivide},
      {Remainder, P::Modulo},  {And, P::BitAnd},
      {Or, P::BitOr},          {ShiftLeft, P::ShiftLeft},
      {Less, P::Less},         {ShiftRight, P::ShiftRight},
      {Greater, P::Greater},   {LessEqual, P::LessEqual},
      {Both, P::And},          {GreaterEqual, P::GreaterEqual},
      {Either, P::Or}};
  return llvm::find_if(table, [&](auto row) { return row.first == op; })
      ->second;
}

Value BodyEmitter::emit(const Step &step, const Operate &operate, Value input) {
  runtime::Atom atom = strip(step.to->type)->atom;
  Value operand = operate.operand ? evaluate(*operate.operand) : nullptr;
  switch (operate.op) {
  case Operator::Convert:
    return builder.convert(input, atom);
  case Operator::SubtractFrom:
    return builder.apply(PrimitiveId::Subtract, {operand, input});
  case Operator::RotateLeft:
    return rotateLeft(builder, atom, input, operand);
  case Operator::RotateRight:
    return rotateLeft(builder, atom, input,
                      builder.apply(PrimitiveId::Negate, operand));
  case Operator::Equal:
  case Operator::NotEqual: {
    Value same = layout.compare(getType(step.from), input, operand);
    same = same ? same : builder.boolean(true);
    return operate.op == Operator::Equal
               ? same
               : builder.apply(PrimitiveId::Not, same);
  }
  default:
    return builder.apply(getPrimitiveOf(operate.op), {input, operand});
  }
}

Value BodyEmitter::emit(const Step &, const Loop &loop, Value input) {
  runtime::Atom atom = strip(loop.index->type)->atom;
  Value count = builder.apply(
      PrimitiveId::Max, {builder.convert(build(loop.count), runtime::Atom::Int),
                         builder.integer(0)});
  Value first = loop.countsDown ? builder.apply(PrimitiveId::Subtract,
                                                {count, builder.integer(1)})
                                : builder.integer(0);
  Value advance = builder.function({ArrayType()}, [&](ValueRange state) {
    Bindings::ScopeTy scope(bindings);
    Value index = layout.getItem(state[0], 0);
    bindings.insert(loop.index, builder.convert(index, atom));
    Value next = builder.apply(
        PrimitiveId::Add, {index, builder.integer(loop.countsDown ? -1 : 1)});
    return layout.makePair(next, emit(*loop.body, layout.getItem(state[0], 1)));
  });
  return layout.getItem(
      builder.apply(PrimitiveId::Iterate,
                    {count, advance, layout.makePair(first, input)}),
      1);
}

Value BodyEmitter::meetsGuard(const Test &test, Type *type, Value value) {
  if (!test.guard)
    return nullptr;
  Bindings::ScopeTy scope(bindings);
  bind(test.pattern, type, value);
  Value truth = evaluate(*test.guard);
  return test.guardHolds ? truth : builder.apply(PrimitiveId::Not, truth);
}

Value BodyEmitter::passes(const Arm &arm, const Test &test, Value subject,
                          Type *type, Value value) {
  Type *staticType = getType(arm.staticPattern);
  return builder.both(matches(arm.staticPattern, staticType, subject), [&] {
    Bindings::ScopeTy scope(bindings);
    bind(arm.staticPattern, staticType, subject);
    return builder.both(
        arm.staticGuard ? evaluate(*arm.staticGuard) : nullptr, [&] {
          if (test.context)
            return matches(test.pattern,
                           makeType(emitter.context, Type::Product,
                                    {getType(test.context), type}),
                           layout.makePair(build(test.context), value));
          return builder.both(matches(test.pattern, type, value),
                              [&] { return meetsGuard(test, type, value); });
        });
  });
}

Value BodyEmitter::emitArm(const Branch &branch, const Arm &arm, Value subject,
                           Value input) {
  Bindings::ScopeTy scope(bindings);
  bind(arm.staticPattern, getType(arm.staticPattern), subject);
  Value output = emit(*arm.body, input, /*isKnownToMatch=*/branch.isTotal);

  Type *type = getType(arm.body->output);
  require(meetsGuard(arm.exit, type, output), arm.where,
          branch.isTotal ? "the exit assertion does not point to this arm"
                         : "the guard of this arm does not hold");
  for (unsigned rival : arm.exit.rivals) {
    const Arm &other = branch.arms[rival];
    Value clashes = passes(other, other.exit, subject, type, output);
    require(clashes ? builder.apply(PrimitiveId::Not, clashes)
                    : builder.boolean(false),
            arm.where,
            branch.isTotal
                ? "by the first-match policy, this arm may not give "
                  "what an earlier one could"
                : "the input would have taken an earlier arm than this");
  }
  for (Variable *variable : branch.produced)
    output = layout.makePair(output, bindings.lookup(variable));
  return output;
}

Value BodyEmitter::emit(const Step &step, const Branch &branch, Value input) {
  Value subject = build(branch.staticSubject);
  auto emitFrom = [&](auto &self, ArrayRef<Arm> arms) -> Value {
    const Arm &arm = arms.front();
    auto take = [&] { return emitArm(branch, arm, subject, input); };
    if (arms.size() == 1 && branch.isTotal)
      return take();
    Value isTaken = passes(arm, arm.entry, subject, getType(step.from), input);
    if (isTaken && arms.size() > 1)
      return builder.choose(isTaken, take,
                            [&] { return self(self, arms.drop_front()); });
    require(isTaken, step.where, "no arm here gives it");
    return take();
  };
  Value output = emitFrom(emitFrom, branch.arms);
  for (Variable *variable : llvm::reverse(branch.produced)) {
    bindings.insert(variable, layout.getItem(output, 1));
    output = layout.getItem(output, 0);
  }
  return output;
}

} // namespace remora::corefun
