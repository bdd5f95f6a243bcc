//===- Evaluate.cpp - Copying ops, and what stands for the rest -----------===//

#include "Finitizer.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::finitization;

/// The most ops of inlined functions that one program may evaluate.
static constexpr size_t maxInlinedOps = 1000000;

Entity Environment::lookUp(Value source) const {
  for (const Environment *env = this; env; env = env->outer)
    if (auto found = env->values.find(source); found != env->values.end())
      return found->second;
  return source;
}

Term Environment::translate(const Term &term) const {
  return substituteTerm(term, [&](Variable variable) -> std::optional<Term> {
    for (const Environment *env = this; env; env = env->outer)
      if (auto found = env->variables.find(getBinder(variable));
          found != env->variables.end())
        return found->second;
    return std::nullopt;
  });
}

ArrayType Environment::getType(Value source) const {
  return cast<ArrayType>(std::get<Type>(translate(source.getType())));
}

Environment &Finitizer::enter(const Environment *outer) {
  Environment &env = environments.emplace_back();
  env.outer = outer;
  env.caller = outer ? outer->caller : nullptr;
  return env;
}

Entity Finitizer::refuse(ArrayType type, const Twine &message,
                         const Twine &note) {
  arrays.fail(message, note);
  if (isInfinite(type.getShape()))
    return arrays.make(type, {}, nullptr);
  return builder.placeholder(type);
}

Entity Finitizer::makeKnown(Operation *op, const Environment &env,
                            ArrayType type) {
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(scratch->getBody());
  Entity entity = builder.placeholder(type);
  entity.known = &knowns.emplace_back(Known{op, &env});
  return entity;
}

Entity Finitizer::evaluateBody(Region &region, Environment &env,
                               ArrayRef<Entity> arguments) {
  for (auto [parameter, argument] : llvm::zip(region.getArguments(), arguments))
    env.values[parameter] = argument;
  for (Operation &op : region.front().without_terminator()) {
    Entity result = evaluate(&op, env);
    env.values[op.getResult(0)] = result;
  }
  return env.lookUp(getYielded(region));
}

Entity Finitizer::evaluate(Operation *op, Environment &env) {
  Location outer = builder.getLoc(),
           own = env.caller ? Location(env.caller) : op->getLoc();
  llvm::SaveAndRestore atOp(arrays.userLoc, own);
  builder.setLoc(own);
  ArrayType type = env.getType(op->getResult(0));
  const Shape &shape = type.getShape();
  Entity result;
  if (arrays.hasFailed || (depth && ++steps > maxInlinedOps))
    result = refuse(
        type,
        "limit: the functions on infinite arrays are too large to inline");
  else if (isInfinite(shape) && !shape.hasKnownRank())
    result = refuse(
        type,
        "the rank of an infinite array must be known, but this has shape " +
            toSource(shape, Audience::Person));
  else if (llvm::any_of(shape.getLetters(), [](const Letter &letter) {
             return isInfinite(Shape{letter}) &&
                    !std::get<Dim>(letter).isNatural();
           }))
    result = refuse(
        type, "the shape " + toSource(shape, Audience::Person) + " is no shape",
        "a dimension variable in a written type is finite");
  else if (!shape.empty() && mentionsInfinity(type.getAtom()))
    result = refuse(type, "an array cannot hold atoms of type " +
                              toSource(type.getAtom(), Audience::Person) +
                              ", which mentions an infinite array");
  else
    result = evaluateOp(op, env, type);
  builder.setLoc(outer);
  return result;
}

Value Finitizer::copy(Operation *op, const Environment &env,
                      ValueRange operands, ArrayType type) {
  Operation *clone = op->cloneWithoutRegions();
  clone->setOperands(operands);
  clone->setLoc(builder.getLoc());
  clone->getResult(0).setType(type);
  builder.insert(clone);
  AttrTypeReplacer replacer;
  replacer.addReplacement(
      [&](Attribute attribute) -> AttrTypeReplacer::ReplaceFnResult<Attribute> {
        if (!isa<DimAttr, ShapeAttr, TypeAttr>(attribute))
          return std::nullopt;
        Term term = env.translate(getTerms(builder.getArrayAttr(attribute))[0]);
        if (mentionsInfinity(term))
          arrays.fail(toSource(term, Audience::Person) +
                      " is infinite, but this needs what is finite");
        return {
            {getTermsAttr(builder.getContext(), term)[0], WalkResult::skip()}};
      });
  for (NamedAttribute attribute : op->getAttrDictionary())
    if (!isa<DenseElementsAttr>(attribute.getValue()))
      clone->setAttr(attribute.getName(),
                     replacer.replace(attribute.getValue()));

  if (op->getNumRegions() == 0)
    return clone->getResult(0);
  Environment &scope = enter(&env);
  if (auto names = op->getAttrOfType<ArrayAttr>("binds")) {
    SmallVector<Variable> binders = getBinders(names);
    for (Variable &binder : binders) {
      Variable fresh = builder.makeVariable(binder);
      scope.variables[std::exchange(binder, fresh)] =
          getTerm(builder.getContext(), fresh);
    }
    clone->setAttr("binds", getBindsAttr(builder.getContext(), binders));
  }
  llvm::SaveAndRestore late(arrays.mayRunLate,
                            arrays.mayRunLate ||
                                isa<FnOp, TypeFnOp, IndexFnOp>(op));
  for (auto [region, target] :
       llvm::zip(op->getRegions(), clone->getRegions())) {
    auto parameters =
        llvm::map_to_vector(region.getArguments(), [&](Value source) {
          return scope.getType(source);
        });
    builder.fill(target, parameters, [&](ValueRange arguments) {
      return evaluateBody(region, scope,
                          Entities(arguments.begin(), arguments.end()))
          .value;
    });
  }
  return clone->getResult(0);
}

Entity Finitizer::evaluateOp(Operation *op, Environment &env, ArrayType type) {
  if (auto application = dyn_cast<ApplyOp>(op))
    return evaluateApplication(application, env, type);
  if (auto reference = dyn_cast<RefOp>(op))
    return evaluateReference(reference, env, type);
  if (isa<TypeAppOp, IndexAppOp>(op))
    return evaluateInstantiation(op, env, type);
  if (auto primitive = dyn_cast<PrimitiveOp>(op))
    if (Value function = expandOrdinalPrimitive(primitive, type))
      return function;

  bool isFinite = !mentionsInfinity(type) &&
                  llvm::none_of(op->getOperands(), [&](Value operand) {
                    return mentionsInfinity(env.getType(operand));
                  });
  auto primitive = dyn_cast<PrimitiveOp>(op);
  // A finite imap, for one, is no primitive of later stages.
  if (primitive && findTransfiniteOp(op) && isFinite)
    return builder.function(
        cast<FnType>(type.getAtom()).getParameters(),
        [&](ValueRange arguments) {
          return call(makeKnown(op, env, type),
                      Entities(arguments.begin(), arguments.end()),
                      cast<FnType>(type.getAtom()).getResult())
              .value;
        });
  auto operands = llvm::map_to_vector<3>(
      op->getOperands(), [&](Value operand) { return env.lookUp(operand); });
  if (isFinite) {
    Entity result =
        copy(op, env,
             llvm::map_to_vector(operands, std::mem_fn(&Entity::value)), type);
    if (isa<FnOp, TypeFnOp, IndexFnOp>(op))
      result.known = &knowns.emplace_back(Known{op, &env});
    return result;
  }

  if (isa<FnOp, TypeFnOp, IndexFnOp, PrimitiveOp, RecordOp>(op))
    return makeKnown(op, env, type);
  if (auto branch = dyn_cast<IfOp>(op); branch && isInfinite(type.getShape()))
    return evaluateIf(branch, env, type);
  if (auto unbox = dyn_cast<UnboxOp>(op);
      unbox && isInfinite(type.getShape()) &&
      !mentionsInfinity(operands[0].getType().getAtom()))
    return evaluateUnbox(unbox, env, type);
  if (auto field = dyn_cast<FieldOp>(op); field && operands[0].known) {
    auto record = cast<RecordOp>(operands[0].known->op);
    unsigned position =
        *cast<RecordType>(getAtom(record)).findField(field.getName());
    return operands[0].known->environment->lookUp(record.getFields()[position]);
  }
  if (auto field = dyn_cast<FieldOp>(op); field && operands[0].lazy)
    return arrays.mapPieces(
        type, 0, {{operands[0], 0, operands[0].getType().getShape().size()}},
        [this, name = field.getName()](ValueRange records) {
          return builder.field(records[0], name);
        });
  if (auto frame = dyn_cast<FrameOp>(op);
      frame && isInfinite(type.getShape())) {
    size_t lead = frame.getShape().size();
    if (operands.empty())
      return arrays.makeReshape(type, {});
    auto cells = llvm::map_to_vector(operands, [&](Entity cell) {
      return LazyArrays::Shared{cell, 0, type.getShape().size() - lead};
    });
    return arrays.mapPieces(
        type, lead, cells, [this, shape = frame.getShape()](ValueRange pieces) {
          return builder.frame(pieces, shape);
        });
  }
  if (isa<BoxOp, UnboxOp>(op))
    return refuse(
        type, "a box cannot hold an infinite array, of length omega or more");
  if (isa<IfOp>(op))
    return refuse(type,
                  "a function or a record whose type mentions omega cannot be "
                  "chosen at run time",
                  "choose between the infinite arrays themselves");
  return refuse(type, op->getName().stripDialect() +
                          " is not defined on axes of length omega or more");
}

Entity Finitizer::evaluateReference(RefOp op, Environment &env,
                                    ArrayType type) {
  auto def = symbols.lookup<DefOp>(op.getDefinition());
  Environment &top = enter(nullptr);
  if (def.getLibrary())
    top.caller = builder.getLoc();
  Operation *body = &def.getBody().front().front();
  if (!mentionsInfinity(type)) {
    Entity result = copy(op, env, {}, type);
    if (def.isAbstraction())
      result.known = &knowns.emplace_back(Known{body, &top});
    return result;
  }
  if (def.isAbstraction())
    return makeKnown(body, top, type);
  // An entry evaluates each value definition once, ahead of its uses.
  if (auto found = definitions.find(def); found != definitions.end())
    return found->second;
  Entity value = call(makeKnown(def, top, type), {}, type);
  if (arrays.entryOp &&
      builder.getInsertionBlock() == arrays.entryOp->getBlock() &&
      isa<FunctionOpInterface>(arrays.entryOp->getParentOp()) &&
      arrays.entryOp->getBlock()->isEntryBlock())
    definitions[def] = value;
  return value;
}

Entity Finitizer::evaluateInstantiation(Operation *op, Environment &env,
                                        ArrayType type) {
  Entity abstraction = env.lookUp(op->getOperand(0));
  Terms terms = getTerms(op->getAttrOfType<ArrayAttr>("terms"));
  for (Term &term : terms) {
    term = env.translate(term);
    if (const auto *dim = std::get_if<Dim>(&term); dim && isInfinite(*dim))
      return refuse(
          type,
          "a dimension variable in a written type is finite, but here it would "
          "be " +
              toSource(term, Audience::Person),
          "write omega in the type, or give the parameter a cell rank instead");
  }
  bool isFinite = !mentionsInfinity(abstraction.getType()) &&
                  llvm::none_of(terms, mentionsInfinity);
  Environment *inner = nullptr;
  Region *body =
      abstraction.known ? &abstraction.known->op->getRegion(0) : nullptr;
  if (body) {
    inner = &enter(abstraction.known->environment);
    for (auto [binder, term] : llvm::zip(
             getBinders(body->getParentOp()->getAttrOfType<ArrayAttr>("binds")),
             terms))
      inner->variables[binder] = term;
  }
  if (!isFinite && !body)
    return refuse(type, "a polymorphic function that is chosen at run time "
                        "cannot take infinite arrays");
  if (!isFinite)
    return call(makeKnown(body->getParentOp(), *inner, type), {}, type);
  Entity result = copy(op, env, abstraction.value, type);
  if (body && llvm::hasNItems(body->front(), 2) &&
      isa<FnOp, TypeFnOp, IndexFnOp>(body->front().front()))
    result.known = &knowns.emplace_back(Known{&body->front().front(), inner});
  return result;
}

Entity Finitizer::evaluateIf(IfOp op, Environment &env, ArrayType type) {
  Value condition = env.lookUp(op.getCondition()).value;
  auto evaluateBranch = [=, this, &env](unsigned branch) {
    return evaluateBody(op->getRegion(branch), enter(&env));
  };
  bool scans = false;
  Entity result = arrays.makeAligned(
      type,
      {probe([&] { return evaluateBranch(0); }, scans),
       probe([&] { return evaluateBranch(1); }, scans)},
      [=, this](ArrayRef<Span> spans) {
        return builder.ifElse(
            condition,
            [&] { return arrays.getPiece(evaluateBranch(0), spans); },
            [&] { return arrays.getPiece(evaluateBranch(1), spans); });
      });
  if (scans)
    result.lazy->obstacle = "a scan in a branch of if would start afresh for "
                            "each chunk; scan outside it";
  return result;
}

Entity Finitizer::evaluateUnbox(UnboxOp op, Environment &env, ArrayType type) {
  Entity boxes = env.lookUp(op.getBoxes());
  size_t frameRank = boxes.getType().getShape().size();
  auto cell =
      ArrayType::get(type.getAtom(), type.getShape().dropFront(frameRank));
  // Gives what `use` makes of the body's value for each box.
  auto open = [=, this, &env](Value finiteBoxes,
                              function_ref<Value(Entity)> use) {
    Environment &scope = enter(&env);
    SmallVector<Variable> binders;
    for (Variable binder : getBinders(op->getAttrOfType<ArrayAttr>("binds")))
      scope.variables[binder] =
          getTerm(builder.getContext(),
                  binders.emplace_back(builder.makeVariable(binder)));
    auto copy = UnboxOp::create(builder, cell, finiteBoxes,
                                getBindsAttr(builder.getContext(), binders));
    Region &body = op->getRegion(0);
    Value piece = builder.fill(
        copy.getBody(), scope.getType(body.getArgument(0)),
        [&](ValueRange contents) {
          return use(evaluateBody(body, scope, Entity(contents[0])));
        });
    copy.getResult().setType(
        getArrayType(piece).inFrame(getShape(finiteBoxes)));
    return Value(copy);
  };
  bool scans = false;
  Entity inside;
  probe(
      [&] {
        return open(
            builder.placeholder(ArrayType::get(boxes.getType().getAtom())),
            [&](Entity value) {
              inside = value;
              return builder.truth(true);
            });
      },
      scans);
  Entity result = arrays.makeAligned(
      type, {boxes, inside}, [=, this](ArrayRef<Span> spans) {
        return open(arrays.getPiece(boxes, spans.take_front(frameRank)),
                    [&](Entity value) {
                      return arrays.getPiece(value,
                                             spans.drop_front(frameRank));
                    });
      });
  if (inside.lazy && inside.lazy->holdsState)
    result.lazy->obstacle = "how much of it is needed could depend on what the "
                            "box holds; use the stream outside the unbox";
  return result;
}
