//===- Finisher.cpp - From the draft to the explicit module ---------------===//

#include "Draft.h"
#include "Hints.h"
#include "Precision.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "remora/Dialect/Remora/IR/Rules.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include <map>

using namespace mlir;
using namespace remora;
using namespace remora::inference;

namespace {

/// Copies the draft. An instance is never copied inside a copy of itself, so
/// one table of values and one of variables serve: the latest entry is right.
class Finisher {
public:
  explicit Finisher(Draft &draft)
      : draft(draft), context(draft.source.getContext()), builder(context),
        module(cast<ModuleOp>(draft.source->cloneWithoutRegions())) {
    module->getBodyRegion().emplaceBlock();
    for (Operation &op : draft.source.getOps())
      if (auto name =
              op.getAttrOfType<StringAttr>(SymbolTable::getSymbolAttrName()))
        symbolNames.insert(name);
  }

  OwningOpRef<ModuleOp> finish();

private:
  /// The copy of an instance, abstracted over the variables of its use.
  struct Copy {
    ArrayType type;
    StringAttr symbol;
    Value value;
  };
  /// The latest copy of an anchor, and the instances copied to it.
  struct Place {
    Operation *marker = nullptr;
    DenseMap<std::pair<Instance *, Attribute>, Copy> copies;
  };

  Term finishTerm(const Term &term);
  Type finishType(Type type);
  Attribute finishAttribute(Attribute attribute);
  bool isInScope(StringRef name, Block *block);
  Variable chooseName(StringRef wanted, ArrayRef<Variable> siblings);
  ArrayAttr renameBinders(ArrayAttr names);
  void checkDimensions(Operation *op);
  void copyOp(Operation *op);
  void copyGeneric(Operation *op);
  void copyPromotion(Operation *op);
  void copyFromTensor(FromTensorOp op);
  void copyUse(Operation *op, const InstanceUse &use);
  Copy copyInstance(Instance &instance, ArrayRef<Term> terms,
                    ArrayRef<Variable> own, ArrayAttr key);
  Value copyAbstracted(Instance &instance, ArrayRef<Term> terms,
                       ArrayRef<Variable> own, Quantifier quantifier);

  Draft &draft;
  MLIRContext *context;
  OpBuilder builder;
  OwningOpRef<ModuleOp> module;
  IRMapping values;
  std::map<Variable, Term> variables;
  DenseMap<const Anchor *, Place> places;
  SmallVector<Operation *> markers;
  llvm::StringSet<> symbolNames;
  llvm::StringMap<unsigned> symbolCounts;
  /// The variables that the current entry's `from_tensor` ops have bound.
  llvm::StringSet<> entryVariables;
};

} // namespace

Term Finisher::finishTerm(const Term &term) {
  return substituteTerm(
      draft.unifier.resolve(term), [&](Variable variable) -> Term {
        if (auto found = variables.find(getBinder(variable));
            found != variables.end())
          return found->second;
        // Nothing depends on an unknown that is still open.
        if (variable.getSort() == Sort::Dim)
          return Dim(0);
        if (variable.getSort() == Sort::Shape)
          return Shape();
        AtomBounds *bounds =
            draft.unifier.getBounds(VariableType::get(context, variable));
        return getAtomType(context,
                           bounds ? bounds->getDefault() : runtime::Atom::Int);
      });
}

Type Finisher::finishType(Type type) {
  return isa<RemoraDialect>(type.getDialect())
             ? std::get<Type>(finishTerm(type))
             : type;
}

Attribute Finisher::finishAttribute(Attribute attribute) {
  if (auto dim = dyn_cast<DimAttr>(attribute))
    return DimAttr::get(context, std::get<Dim>(finishTerm(dim.getValue())));
  if (auto shape = dyn_cast<ShapeAttr>(attribute))
    return ShapeAttr::get(context,
                          std::get<Shape>(finishTerm(shape.getValue())));
  if (auto type = dyn_cast<TypeAttr>(attribute))
    return TypeAttr::get(finishType(type.getValue()));
  if (auto list = dyn_cast<ArrayAttr>(attribute))
    return builder.getArrayAttr(llvm::map_to_vector(
        list, [&](Attribute item) { return finishAttribute(item); }));
  return attribute;
}

bool Finisher::isInScope(StringRef name, Block *block) {
  for (Operation *op = block->getParentOp(); op; op = op->getParentOp()) {
    if (isa<DefOp, ModuleOp>(op))
      return false;
    if (isa<FunctionOpInterface>(op))
      break;
    auto names = op->getAttrOfType<ArrayAttr>("binds");
    if (names && llvm::is_contained(names, builder.getStringAttr(name)))
      return true;
  }
  return entryVariables.contains(name);
}

Variable Finisher::chooseName(StringRef wanted, ArrayRef<Variable> siblings) {
  StringRef stem = getSourceName(wanted);
  for (unsigned count = 1;; ++count) {
    std::string name = count == 1
                           ? stem.str()
                           : (stem + Twine(renamingMark) + Twine(count)).str();
    Variable variable = Variable::named(*getSortOfName(name), name);
    if (!isInScope(name, builder.getInsertionBlock()) &&
        !llvm::is_contained(siblings, variable))
      return variable;
  }
}

ArrayAttr Finisher::renameBinders(ArrayAttr names) {
  SmallVector<Variable> renamed;
  for (Variable binder : getBinders(names)) {
    renamed.push_back(chooseName(binder.getName(), renamed));
    variables[binder] = getTerm(context, renamed.back());
  }
  return getBindsAttr(context, renamed);
}

void Finisher::checkDimensions(Operation *op) {
  Shape letters;
  for (Type type : op->getResultTypes())
    if (auto array = dyn_cast<ArrayType>(type))
      letters.append(array.getShape());
  if (auto terms = op->getAttrOfType<ArrayAttr>("terms"))
    for (const Term &term : getTerms(terms))
      if (getSort(term) <= Sort::Shape)
        letters.append(getSort(term) == Sort::Dim ? Shape{std::get<Dim>(term)}
                                                  : std::get<Shape>(term));
  for (const Letter &letter : letters.getLetters()) {
    const auto *dim = std::get_if<Dim>(&letter);
    if (dim && dim->isTooLarge())
      return (void)draft.reporter.error(op->getLoc(),
                                        "limit: a dimension here is too large");
    if (dim && dim->asConstant().value_or(0) < 0)
      return (void)draft.reporter.error(op->getLoc(),
                                        "a dimension here is negative: " +
                                            Twine(*dim->asConstant()));
  }
}

void Finisher::copyGeneric(Operation *op) {
  bool isRemora = isa_and_present<RemoraDialect>(op->getDialect());
  Operation *copy = builder.insert(op->cloneWithoutRegions(values));
  for (NamedAttribute attribute : isRemora ? op->getAttrDictionary().getValue()
                                           : ArrayRef<NamedAttribute>())
    copy->setAttr(attribute.getName(),
                  attribute.getName() == "binds"
                      ? renameBinders(cast<ArrayAttr>(attribute.getValue()))
                      : finishAttribute(attribute.getValue()));
  for (Value result : copy->getResults())
    result.setType(finishType(result.getType()));
  if (isRemora && !draft.reporter.hasFailed)
    checkDimensions(copy);
  if (auto primitive = dyn_cast<PrimitiveOp>(copy);
      primitive && !draft.reporter.hasFailed)
    if (auto error = primitive.getPrimitive().findTermsError(
            getTerms(primitive.getTerms())))
      draft.reporter.error(copy->getLoc(), *error);

  for (auto [region, regionCopy] :
       llvm::zip(op->getRegions(), copy->getRegions())) {
    OpBuilder::InsertionGuard guard(builder);
    for (Block &block : region) {
      Block *blockCopy = builder.createBlock(&regionCopy, regionCopy.end());
      values.map(&block, blockCopy);
      for (BlockArgument argument : block.getArguments())
        values.map(argument,
                   blockCopy->addArgument(finishType(argument.getType()),
                                          argument.getLoc()));
    }
    for (Block &block : region) {
      builder.setInsertionPointToEnd(values.lookup(&block));
      for (Operation &nested : block)
        copyOp(&nested);
    }
  }
}

void Finisher::copyPromotion(Operation *op) {
  Location loc = op->getLoc();
  Value value = values.lookup(op->getOperand(0));
  auto type = cast<ArrayType>(finishType(op->getResult(0).getType()));
  Type from = getArrayType(value).getAtom(), to = type.getAtom();
  if (from != to) {
    bool converts = isa<IntegerType>(from) ? isa<FloatType, ComplexType>(to)
                                           : from == getRealType(to);
    if (!converts)
      draft.reporter.error(
          loc, "this mixes " + toSource(from) + " and " + toSource(to),
          {suggestConversion(from, to)});
    value = converts ? convertAtoms(builder, loc, value, *asBaseAtom(to))
                     : InvalidOp::create(builder, loc, type);
  }
  values.map(op->getResult(0), value);
}

/// Gives an argument whose atoms adapt the type that inference chose.
static void adaptArgument(Value tensor, runtime::Atom atom) {
  auto argument = dyn_cast<BlockArgument>(tensor);
  auto function =
      argument && argument.getOwner()->isEntryBlock()
          ? dyn_cast<FunctionOpInterface>(argument.getOwner()->getParentOp())
          : nullptr;
  if (!function ||
      !function.removeArgAttr(argument.getArgNumber(), "remora.adapts"))
    return;
  MLIRContext *context = tensor.getContext();
  Type element = getStorageType(context, atom);
  auto shaped = dyn_cast<ShapedType>(tensor.getType());
  argument.setType(shaped ? Type(shaped.clone(element)) : element);
  function.setArgAttr(
      argument.getArgNumber(), "remora.atom",
      StringAttr::get(context, StringRef(runtime::getName(atom))));
  function.setType(function.cloneTypeWith(
      argument.getOwner()->getArgumentTypes(), function.getResultTypes()));
}

/// A definition of a value, such as a closure, whose type holds `unknown`.
static Instance *findValueThatMentions(Draft &draft, Variable unknown) {
  for (Instance &instance : draft.instances) {
    if (!instance.isWholeDefinition || !instance.type ||
        instance.source.isAbstraction())
      continue;
    bool isMentioned = false;
    forEachFreeVariable(
        draft.unifier.resolve(instance.type),
        [&](Variable variable) { isMentioned |= variable == unknown; });
    if (isMentioned)
      return &instance;
  }
  return nullptr;
}

void Finisher::copyFromTensor(FromTensorOp op) {
  // The sizes that are still open are the ones that the entry is generic in.
  SmallVector<Variable> binders = getBinders(renameBinders(op.getBindsAttr()));
  for (Type type : op.getResultTypes())
    forEachFreeVariable(draft.unifier.resolve(type), [&](Variable variable) {
      if (!variable.isUnknown() || variable.getSort() != Sort::Dim ||
          variables.contains(variable))
        return;
      if (Instance *value = findValueThatMentions(draft, variable))
        draft.reporter.error(value->holder.getLoc(),
                             value->name +
                                 " is computed once, so its type cannot follow "
                                 "sizes that are known only at run time",
                             {"define it as a function, or give its type"});
      binders.push_back(chooseName(
          "$d" + std::to_string(entryVariables.size() + binders.size()),
          binders));
      variables[variable] = Dim(binders.back());
    });
  for (Variable binder : binders)
    entryVariables.insert(binder.getName());

  auto copy = cast<FromTensorOp>(builder.clone(*op, values));
  copy.setBindsAttr(binders.empty() ? nullptr : getBindsAttr(context, binders));
  for (auto [tensor, array] : llvm::zip(copy.getTensors(), copy.getArrays())) {
    Value(array).setType(finishType(array.getType()));
    adaptArgument(tensor, *asBaseAtom(getArrayType(array).getAtom()));
  }
  if (!planExtents(binders, copy.getResultTypes()))
    draft.reporter.error(
        op.getLoc(),
        "the sizes of these arguments do not determine the variables "
        "in their types, so they must be known when compiling");
}

Value Finisher::copyAbstracted(Instance &instance, ArrayRef<Term> terms,
                               ArrayRef<Variable> own, Quantifier quantifier) {
  // The binders take the place of the use's own variables, types first.
  SmallVector<Variable> binders, rest;
  std::map<Variable, Term> renaming;
  for (Variable variable : own) {
    if ((variable.getSort() > Sort::Shape) !=
        (quantifier == Quantifier::Forall)) {
      rest.push_back(variable);
      continue;
    }
    binders.push_back(chooseName(variable.getName(), binders));
    renaming[variable] = getTerm(context, binders.back());
  }
  std::vector<Term> renamed;
  for (const Term &term : terms)
    renamed.push_back(substituteTerm(term, [&](Variable variable) {
      auto found = renaming.find(getBinder(variable));
      return found == renaming.end() ? std::nullopt
                                     : std::optional(found->second);
    }));

  auto copyBody = [&]() -> Value {
    if (quantifier == Quantifier::Forall)
      return copyAbstracted(instance, renamed, rest, Quantifier::Pi);
    for (auto [parameter, term] : llvm::zip(instance.parameters, renamed))
      variables[parameter] = term;
    for (Operation &op : instance.holder.getBody().front().without_terminator())
      copyOp(&op);
    return values.lookup(getYielded(instance.holder.getBody()));
  };
  if (binders.empty())
    return copyBody();

  Location loc = instance.holder.getLoc();
  ArrayAttr names = getBindsAttr(context, binders);
  Operation *op = quantifier == Quantifier::Forall
                      ? TypeFnOp::create(builder, loc, instance.type, names)
                      : IndexFnOp::create(builder, loc, instance.type, names);
  OpBuilder::InsertionGuard guard(builder);
  builder.createBlock(&op->getRegion(0));
  Value body = copyBody();
  YieldOp::create(builder, loc, body);
  op->getResult(0).setType(
      ArrayType::get(quantify(quantifier, binders, getArrayType(body))));
  return op->getResult(0);
}

Finisher::Copy Finisher::copyInstance(Instance &instance, ArrayRef<Term> terms,
                                      ArrayRef<Variable> own, ArrayAttr key) {
  OpBuilder::InsertionGuard guard(builder);
  auto remember = [&](Copy copy) {
    return places[instance.anchor].copies[{&instance, key}] = copy;
  };
  if (instance.anchor) {
    Operation *marker = places[instance.anchor].marker;
    builder.setInsertionPoint(marker);
    Value value = copyAbstracted(instance, terms, own, Quantifier::Forall);
    // The instances that it uses may have come to this anchor meanwhile, and
    // must be above it.
    value.getDefiningOp()->moveBefore(marker);
    return remember({getArrayType(value), nullptr, value});
  }

  // The first copy of a definition keeps its name.
  std::string stem = instance.source && !instance.name.empty() &&
                             instance.name == instance.source.getDisplayName()
                         ? instance.source.getSymName().str()
                     : instance.name.empty() ? "fn"
                                             : instance.name.str();
  std::string name = stem;
  unsigned &count = symbolCounts[stem];
  bool isFirst =
      instance.isWholeDefinition && symbolNames.insert(" " + stem).second;
  while (!isFirst && (name == stem || !symbolNames.insert(name).second))
    name = stem + "." + std::to_string(++count);

  Location loc = instance.holder.getLoc();
  builder.setInsertionPointToEnd(module->getBody());
  auto def = DefOp::create(builder, loc, name, nullptr, instance.type, nullptr);
  def.setLibrary(instance.source && instance.source.getLibrary());
  if (!isFirst || instance.source.isPrivate())
    def.setPrivate();
  if (!instance.name.empty() && instance.name != name)
    def.setSourceName(instance.name);
  // A recursive use needs the copy before it is whole; its type is closed.
  remember({instance.type, def.getSymNameAttr(), nullptr});
  builder.createBlock(&def.getBody());
  Value value = copyAbstracted(instance, terms, own, Quantifier::Forall);
  YieldOp::create(builder, loc, value);
  def.setType(value.getType());
  def->moveBefore(module->getBody(), module->getBody()->end());
  return remember({getArrayType(value), def.getSymNameAttr(), nullptr});
}

void Finisher::copyUse(Operation *op, const InstanceUse &use) {
  Instance &instance = *use.instance;
  Location loc = op->getLoc();
  auto useNote = draft.reporter.enterUse(
      loc, instance.isWholeDefinition ? "" : instance.name);
  Operation *marker = places[instance.anchor].marker;

  // Variables that are not in scope where the copy goes are passed to it.
  std::vector<Term> terms, pattern;
  SmallVector<Variable> own;
  for (const Term &term : use.terms) {
    terms.push_back(finishTerm(term));
    pattern.push_back(substituteTerm(
        terms.back(), [&](Variable variable) -> std::optional<Term> {
          if (marker && isInScope(variable.getName(), marker->getBlock()))
            return std::nullopt;
          Variable binder = getBinder(variable);
          if (!llvm::is_contained(own, binder))
            own.push_back(binder);
          std::string name =
              binder.getName()
                  .take_front(binder.isSigned() ? signedSigil.size() : 1)
                  .str() +
              "#" + std::to_string(llvm::find(own, binder) - own.begin());
          return getTerm(context, Variable::named(binder.getSort(), name));
        }));
  }
  ArrayAttr key = getTermsAttr(context, pattern);
  Copy copy = places[instance.anchor].copies.lookup({&instance, key});
  if (!copy.type)
    copy = copyInstance(instance, terms, own, key);

  Value value = copy.value
                    ? copy.value
                    : RefOp::create(builder, loc, copy.type, copy.symbol);
  for (bool ofTypes : {true, false}) {
    std::vector<Term> passed;
    for (Variable variable : own)
      if ((variable.getSort() > Sort::Shape) == ofTypes)
        passed.push_back(getTerm(context, variable));
    if (passed.empty())
      continue;
    ArrayType type = instantiate(
        cast<QuantifiedType>(getArrayType(value).getAtom()), passed);
    ArrayAttr attribute = getTermsAttr(context, passed);
    value =
        ofTypes
            ? Value(TypeAppOp::create(builder, loc, type, value, attribute))
            : Value(IndexAppOp::create(builder, loc, type, value, attribute));
  }
  values.map(op->getResult(0), value);
}

void Finisher::copyOp(Operation *op) {
  if (Anchor *anchor = draft.anchors.lookup(op)) {
    markers.push_back(builder.clone(*op));
    places[anchor].marker = markers.back();
    places[anchor].copies.clear();
  } else if (auto use = draft.uses.find(op); use != draft.uses.end()) {
    copyUse(op, use->second);
  } else if (draft.promotions.contains(op)) {
    copyPromotion(op);
  } else if (auto fromTensor = dyn_cast<FromTensorOp>(op)) {
    copyFromTensor(fromTensor);
  } else if (auto literal = dyn_cast<LiteralOp>(op)) {
    auto type = cast<ArrayType>(finishType(literal.getType()));
    DenseElementsAttr constant = convertLiteral(literal, type, draft.reporter);
    values.map(literal.getResult(),
               constant
                   ? Value(ConstantOp::create(
                         builder, op->getLoc(), type,
                         cast<DenseIntOrFPElementsAttr>(constant)))
                   : Value(InvalidOp::create(builder, op->getLoc(), type)));
  } else if (isa<EinsumOp, MarkOp>(op)) {
    copyGeneric(op);
    Operation *copy = values.lookup(op->getResult(0)).getDefiningOp();
    if (!draft.reporter.hasFailed)
      values.map(op->getResult(0),
                 isa<MarkOp>(op)
                     ? finishStretch(cast<MarkOp>(copy), draft.reporter)
                     : finishEinsum(cast<EinsumOp>(copy)));
  } else {
    copyGeneric(op);
  }
}

OwningOpRef<ModuleOp> Finisher::finish() {
  SmallVector<Operation *> entries;
  for (Operation &op : draft.source.getOps()) {
    if (Operation *entry = draft.entries.lookup(&op)) {
      entryVariables.clear();
      builder.setInsertionPointToEnd(module->getBody());
      Operation *last =
          module->getBody()->empty() ? nullptr : &module->getBody()->back();
      copyOp(entry);
      entries.push_back(last ? last->getNextNode()
                             : &module->getBody()->front());
      continue;
    }
    Instance *instance = draft.definitions.lookup(&op);
    if (!instance || instance->source.getLibrary())
      continue;
    std::vector<Term> defaults;
    for (Variable parameter : instance->parameters) {
      variables.erase(parameter);
      defaults.push_back(finishTerm(getTerm(context, parameter)));
    }
    ArrayAttr key = getTermsAttr(context, defaults);
    if (!places[nullptr].copies.contains({instance, key}))
      copyInstance(*instance, defaults, {}, key);
  }
  for (Operation *entry : entries)
    entry->moveBefore(module->getBody(), module->getBody()->end());
  for (Operation *marker : markers)
    marker->erase();
  checkRealTypes(*module, draft.reporter);
  if (draft.reporter.hasFailed || failed(scheduleValueDefinitions(*module)))
    return nullptr;
  widenShortReductions(*module);
  return std::move(module);
}

OwningOpRef<ModuleOp> inference::finishDraft(Draft &draft) {
  return Finisher(draft).finish();
}
