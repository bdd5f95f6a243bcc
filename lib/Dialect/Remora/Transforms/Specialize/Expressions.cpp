//===- Expressions.cpp - Evaluating source ops ----------------------------===//

#include "Specializer.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"
#include "llvm/ADT/TypeSwitch.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::specialization;

static Partials lookupAll(ValueRange sources, const Environment &env) {
  return llvm::map_to_vector<4>(
      sources, [&](Value source) { return env.values.lookup(source); });
}

static std::vector<Term> applyToAll(ArrayAttr terms, const Bindings &bindings) {
  std::vector<Term> applied = getTerms(terms);
  for (Term &term : applied)
    term = bindings.apply(term);
  return applied;
}

/// `terms`, with 0 for each that a signed variable of `callee` takes.
static std::vector<Term> findNaturalTerms(ArrayAttr terms,
                                          const Partial *callee) {
  std::vector<Term> natural = getTerms(terms);
  if (callee->kind == Partial::Closure)
    for (auto [term, binder] : llvm::zip(
             natural,
             getBinders(callee->code->op->getAttrOfType<ArrayAttr>("binds"))))
      if (binder.isSigned())
        term = Dim(0);
  return natural;
}

const Partial *Specializer::evaluateBody(Region &region, Environment &env) {
  llvm::SaveAndRestore nested(depth, depth + 1);
  for (Operation &op : region.front().without_terminator())
    env.values[op.getResult(0)] = evaluate(&op, env);
  return env.values.lookup(getYielded(region));
}

const Partial *Specializer::evaluate(Operation *source, Environment &env) {
  ++steps;
  Location loc = env.locate(source);
  ArrayType type = env.bindings.getType(source->getResult(0));
  measure(loc, type);
  if (hasFailed)
    return createUndefined(type, loc);
  auto callOperand = [&](const Arguments &arguments) {
    Value callee = source->getOperand(0);
    return call(env.values.lookup(callee), env.bindings.getType(callee),
                arguments, loc);
  };
  return llvm::TypeSwitch<Operation *, const Partial *>(source)
      .Case([&](RefOp op) {
        DefOp def = codes.resolve(op);
        return def.isAbstraction()
                   ? createClosure(&def.getBody().front().front(), env, loc)
                   : env.values.lookup(getYielded(def.getBody()));
      })
      .Case<FnOp, TypeFnOp, IndexFnOp>(
          [&](Operation *op) { return createClosure(op, env, loc); })
      .Case([&](PrimitiveOp op) {
        return checkNatural(getTerms(op.getTerms()), env, loc)
                   ? createClosure(op, env, loc)
                   : createUndefined(type, loc);
      })
      .Case([&](ApplyOp op) {
        return callOperand({lookupAll(op.getArguments(), env), {}});
      })
      .Case<TypeAppOp, IndexAppOp>([&](auto op) {
        const Partial *callee = env.values.lookup(op.getAbstraction());
        return checkNatural(findNaturalTerms(op.getTerms(), callee), env, loc)
                   ? callOperand({{}, applyToAll(op.getTerms(), env.bindings)})
                   : createUndefined(type, loc);
      })
      .Case([&](EinsumOp op) {
        std::vector<Term> sizes = getTerms(op.getTermsAttr());
        sizes.emplace_back(getArrayType(op).getShape());
        return checkNatural(sizes, env, loc) ? evaluateData(op, env)
                                             : createUndefined(type, loc);
      })
      .Case([&](IfOp op) { return evaluateIf(op, env); })
      .Case([&](UnboxOp op) { return evaluateUnbox(op, env); })
      .Case([&](RecordOp op) { return evaluateRecord(op, env); })
      .Case([&](MapOp op) { return evaluateMap(op, env); })
      .Case([&](RepOp op) { return evaluateRep(op, env); })
      .Default([&](Operation *op) { return evaluateData(op, env); });
}

/// Copies an op without regions, whose result is dynamic.
const Partial *Specializer::evaluateData(Operation *op, Environment &env) {
  Location loc = env.locate(op);
  if (auto field = dyn_cast<FieldOp>(op)) {
    const Partial *record = env.values.lookup(field.getRecord());
    if (record->kind == Partial::Record)
      return record->parts[llvm::find(record->names, field.getNameAttr()) -
                           record->names.begin()];
  }
  auto operands = llvm::map_to_vector(
      op->getOperands(), [&](Value operand) { return use(operand, env, loc); });
  Operation *copy = op->cloneWithoutRegions();
  copy->setLoc(loc);
  copy->setOperands(operands);
  copy->getResult(0).setType(lower(env.bindings.getType(op->getResult(0))));
  if (auto dim = dyn_cast<DimOp>(copy)) {
    if (!dim.getIsSigned())
      checkNatural(Term(dim.getDim().getValue()), env, loc);
    dim.setDimAttr(DimAttr::get(
        context, std::get<Dim>(env.bindings.apply(dim.getDim().getValue()))));
  } else if (auto box = dyn_cast<BoxOp>(copy)) {
    checkNatural(getTerms(box.getIndicesAttr()), env, loc);
    box.setIndicesAttr(
        lowerTerms(applyToAll(box.getIndicesAttr(), env.bindings)));
  } else if (auto einsum = dyn_cast<EinsumOp>(copy)) {
    einsum.setTermsAttr(
        lowerTerms(applyToAll(einsum.getTermsAttr(), env.bindings)));
  }
  return pool.addDynamic(builder.insert(copy)->getResult(0));
}

const Partial *Specializer::evaluateIf(IfOp op, Environment &env) {
  Location loc = env.locate(op);
  ArrayType type = env.bindings.getType(op);
  auto copy =
      IfOp::create(builder, loc, lower(type), use(op.getCondition(), env, loc));
  for (unsigned branch : {0, 1})
    buildBody(copy->getRegion(branch), {}, type, loc,
              [&](auto) { return evaluateBody(op->getRegion(branch), env); });
  return pool.addDynamic(copy);
}

const Partial *Specializer::evaluateUnbox(UnboxOp op, Environment &env) {
  Location loc = env.locate(op);
  SmallVector<Variable> renamed;
  for (Variable binder : getBinders(op.getBindsAttr()))
    env.bindings.bind(
        binder, getTerm(context, renamed.emplace_back(createVariable(binder))));
  ArrayType type = env.bindings.getType(op);
  auto copy =
      UnboxOp::create(builder, loc, lower(type), use(op.getBoxes(), env, loc),
                      getBindsAttr(context, renamed));
  Value contents = op.getBody().getArgument(0);
  buildBody(copy.getBody(), env.bindings.getType(contents), type, loc,
            [&](ArrayRef<const Partial *> arguments) {
              env.values[contents] = arguments[0];
              return evaluateBody(op.getBody(), env);
            });
  return pool.addDynamic(copy);
}

const Partial *Specializer::evaluateRecord(RecordOp op, Environment &env) {
  Partial record;
  record.kind = Partial::Record;
  record.names = op.getNames();
  record.parts = lookupAll(op.getFields(), env);
  if (llvm::all_of(record.parts, [](const Partial *field) {
        return field->kind == Partial::Dynamic;
      }))
    return evaluateData(op, env);
  return pool.add(std::move(record));
}

const Partial *Specializer::createClosure(Operation *op, Environment &env,
                                          Location loc) {
  Partial closure;
  closure.kind = Partial::Closure;
  closure.code = &codes.get(op);
  closure.loc = loc;
  closure.parts = lookupAll(closure.code->captures, env);
  for (Variable variable : closure.code->variables)
    closure.terms.push_back(env.bindings.apply(getTerm(context, variable)));
  return pool.add(std::move(closure));
}

bool Specializer::checkNatural(ArrayRef<Term> terms, Environment &env,
                               Location loc) {
  Shape letters;
  for (const Term &term : terms) {
    measure(loc, env.bindings.apply(term));
    if (const auto *dim = std::get_if<Dim>(&term))
      letters.append(*dim);
    else if (const auto *shape = std::get_if<Shape>(&term))
      letters.append(*shape);
  }
  for (const Letter &letter : letters.getLetters()) {
    const auto *written = std::get_if<Dim>(&letter);
    if (!written || written->isNatural())
      continue;
    Dim dim = std::get<Dim>(env.bindings.apply(*written));
    if (dim.isNatural())
      continue;
    NaturalOp::create(builder, loc, DimAttr::get(context, dim));
    if (dim.asConstant())
      return false;
  }
  return !hasFailed;
}

const Partial *Specializer::createUndefined(ArrayType type, Location loc) {
  return pool.addDynamic(UndefinedOp::create(builder, loc, lower(type)));
}

Value Specializer::use(const Partial *partial, ArrayType type, Location loc) {
  Value value = materialize(partial, loc);
  // Types that were equal in the source may differ once they are generalized.
  type = lower(type);
  return value.getType() == type ? value
                                 : CastOp::create(builder, loc, type, value);
}

Value Specializer::materialize(const Partial *partial, Location loc) {
  switch (partial->kind) {
  case Partial::Dynamic:
    return partial->value;
  case Partial::Closure:
    return escape(partial, loc);
  case Partial::Framed:
    return materializeFramed(partial, loc);
  case Partial::Record:
    return createRecord(partial->names,
                        llvm::map_to_vector(partial->parts,
                                            [&](const Partial *field) {
                                              return materialize(field, loc);
                                            }),
                        loc);
  }
  llvm_unreachable("unknown kind");
}

Value Specializer::createRecord(ArrayAttr names, ValueRange fields,
                                Location loc) {
  auto type =
      RecordType::get(context, llvm::to_vector(names.getAsRange<StringAttr>()),
                      llvm::map_to_vector(fields, getArrayType));
  return RecordOp::create(builder, loc, ArrayType::get(type), fields, names);
}

void Specializer::buildBody(Region &region, ArrayRef<ArrayType> parameters,
                            ArrayType type, Location loc, CellFunction body) {
  OpBuilder::InsertionGuard guard(builder);
  Block *block = builder.createBlock(&region);
  for (ArrayType parameter : parameters)
    block->addArgument(lower(parameter), loc);
  Value result = use(body(pool.addAll(block->getArguments())), type, loc);
  YieldOp::create(builder, loc, result);
}
