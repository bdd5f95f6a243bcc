//===- Hints.cpp - What to do about a type error --------------------------===//

#include "Hints.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Syntax/Spelling.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

std::string inference::suggestConversion(Type actual, Type wanted) {
  std::optional<runtime::Atom> from = asBaseAtom(actual),
                               to = asBaseAtom(wanted);
  if (!from || !to || from == to || !atoms::numbers.includes(AtomSet::of(*to)))
    return "";
  if (isComplex(*from) && !isComplex(*to))
    return "the reals of a complex are (re z), (im z), (abs z) and (arg z)";
  StringRef name = runtime::getName(*to);
  return "to convert " + std::string(runtime::getName(*from)) + " to " +
         name.str() + ", write (" + getConversion(*to).name.ltrim('%').str() +
         " x)";
}

std::string inference::suggestUnboxing(Type atom) {
  return asQuantified(atom, Quantifier::Sigma)
             ? "this is a box, whose size is known only at run time; open it "
               "with (unbox (xs b) ...), or with (b :> TYPE)"
             : "";
}

std::string inference::suggestField(StringRef name, RecordType record) {
  return syntax::askIfMeant(name,
                            llvm::to_vector_of<StringRef>(record.getNames()));
}

static std::string compareFields(RecordType actual, RecordType wanted) {
  for (StringAttr name : actual.getNames())
    if (!wanted.findField(name))
      return "there should be no field " + name.str() +
             suggestField(name, wanted);
  for (StringAttr name : wanted.getNames())
    if (!actual.findField(name))
      return "the field " + name.str() + " is missing";
  return "";
}

/// `atom`, or its default if it is the type of a literal.
static Type settleAtom(Unifier &unifier, Type atom) {
  AtomBounds *bounds = unifier.getBounds(atom);
  return bounds ? getAtomType(atom.getContext(), bounds->getDefault()) : atom;
}

std::string inference::suggestForAtoms(Draft &draft, Type actual, Type wanted) {
  Unifier &unifier = draft.unifier;
  actual = unifier.resolve(actual);
  wanted = unifier.resolve(wanted);
  bool isBox = bool(asQuantified(actual, Quantifier::Sigma));
  if (isBox != bool(asQuantified(wanted, Quantifier::Sigma)))
    return isBox ? suggestUnboxing(actual)
                 : "to put an array in a box, write (box xs)";
  if (isa<RecordType>(actual) && isa<RecordType>(wanted))
    return compareFields(cast<RecordType>(actual), cast<RecordType>(wanted));
  if (unifier.getPossible(wanted) == atoms::anything)
    return "";
  return suggestConversion(settleAtom(unifier, actual),
                           settleAtom(unifier, wanted));
}

/// For the primitives whose arguments are easily given in another order, or
/// mistaken for those of a namesake in another language.
std::string inference::suggestUsage(Draft &draft, const Call &call) {
  if (!call.primitive || !draft.reporter.findLibraryCall(call.loc).empty())
    return "";
  using enum PrimitiveId;
  static constexpr std::pair<PrimitiveId, const char *> usages[] = {
      {Iota, "iota takes a shape, such as [2 3]; iota/v takes a length, and "
             "(iota/w xs) has the shape of xs"},
      {Reshape, "the call is (reshape shape xs), with a shape such as [2 3]"},
      {Append,
       "append joins two arrays; to add one item, write (append xs [x])"},
      {PrimitiveId::Index, "the call is (index xs i)"},
      {Rotate, "the call is (rotate xs k)"},
      {Select, "the call is (select condition a b)"},
      {Reduce, "the call is (reduce f xs) or (reduce f start xs)"},
      {ReduceFrom, "the call is (reduce f xs) or (reduce f start xs)"},
      {InclusiveScan, "the call is (iscan f xs); scan takes a start as well"},
      {Fold, "the call is (fold f start xs)"},
      {Scan, "the call is (scan f start xs); iscan takes no start"},
      {Scatter, "the call is (scatter f destination positions values)"},
      {Iterate, "the call is (iterate count f start)"},
      {For, "the form is (for (i LO HI [STEP]) ((x INIT) ...) body), with Ints "
            "as its bounds"},
      {While, "the call is (while test f start)"}};
  for (auto [id, usage] : usages)
    if (id == call.primitive->id)
      return usage;
  return "";
}

std::string inference::explainStep(Draft &draft, PrimitiveId loop,
                                   FnType step) {
  std::string types = ": here " + draft.unifier.show(step.getParameters()[0]) +
                      ", then " + draft.unifier.show(step.getParameters()[1]);
  return (loop == PrimitiveId::Fold
              ? "fold passes the item first and the state second"
              : "scan passes the state first and the item second") +
         types;
}

/// The source's name for the last shape variable of `shape`, if it has one.
static StringRef findShapeVariable(const Shape &shape) {
  for (const Letter &letter : llvm::reverse(shape.getLetters()))
    if (const auto *variable = std::get_if<Variable>(&letter);
        variable && variable->isNamed())
      return getSourceName(variable->getName());
  return "";
}

std::string inference::explainUnknownRank(const Shape &shape) {
  StringRef name = findShapeVariable(shape);
  return name.empty() ? "" : "the rank of " + name.str() + " is not known";
}

/// The innermost of `binders` that names the variable `name`.
static Operation *findBinder(ArrayRef<Operation *> binders, StringRef name) {
  for (Operation *binder : llvm::reverse(binders)) {
    bool isFound = false;
    auto compare = [&](Variable variable) {
      isFound |=
          variable.isNamed() && getSourceName(variable.getName()) == name;
    };
    if (auto unbox = dyn_cast<UnboxOp>(binder))
      llvm::for_each(getBinders(unbox.getBindsAttr()), compare);
    else
      for (Type type : binder->getRegion(0).getArgumentTypes())
        if (isa<ArrayType>(type))
          forEachFreeVariable(type, compare);
    if (isFound)
      return binder;
  }
  return nullptr;
}

static std::string getParameterName(BlockArgument parameter) {
  auto function = cast<FnOp>(parameter.getOwner()->getParentOp());
  return cast<StringAttr>((*function.getNames())[parameter.getArgNumber()])
      .str();
}

std::string inference::suggestKnownRank(Draft &draft, const Shape &shape,
                                        bool isWhole) {
  if (!isa_and_present<FnOp>(findBinder(draft.reporter.getOpenBinders(),
                                        findShapeVariable(shape))))
    return "a box may hide the rank too; iota/v, reshape/s and ravel give "
           "arrays of known rank";
  return std::string(
             "an axis can be used only if the type spells it out, as ") +
         (isWhole ? "[&t $n @s] does the first" : "[&t @s $n] does the last");
}

/// For an argument that lacks axes because it is a parameter with a cell rank.
std::string inference::suggestLargerRank(Draft &draft, const Call &call,
                                         unsigned position) {
  ArrayRef<Operation *> binders = draft.reporter.getOpenBinders();
  auto caller = llvm::find_if(llvm::reverse(binders), [&](Operation *op) {
    return !draft.reporter.isInLibrary(op->getLoc());
  });
  if (caller == binders.rend())
    return "";
  Location loc = draft.reporter.findUserCall(call.loc);
  // Inside the library, only a lone argument can be told from the others.
  bool isInside = loc != call.loc;
  BlockArgument parameter;
  (*caller)->walk([&](ApplyOp op) {
    if (op.getLoc() == loc &&
        op.getArguments().size() == (isInside ? 1 : call.values.size()))
      parameter =
          dyn_cast<BlockArgument>(op.getArguments()[isInside ? 0 : position]);
  });
  auto owner =
      parameter ? dyn_cast<FnOp>(parameter.getOwner()->getParentOp()) : nullptr;
  if (!owner || !owner.getNames() || !isa<UnknownType>(parameter.getType()))
    return "";
  int64_t rank = (*owner.getRanks())[parameter.getArgNumber()];
  if (rank !=
      int64_t(draft.unifier.typeOf(call.values[position]).getShape().size()))
    return "";
  return getParameterName(parameter) + " takes cells of rank " +
         std::to_string(rank) +
         "; for more axes, give it a larger rank, or all";
}

/// "TYPE would, for the parameter x", where each of the dimensions `names` has
/// grown by `lack`.
static std::string growParameters(FnOp function, ArrayRef<StringRef> names,
                                  int64_t lack) {
  std::string text;
  for (BlockArgument parameter : function.getBody().getArguments()) {
    auto written = dyn_cast<ArrayType>(parameter.getType());
    if (!written)
      continue;
    ArrayType grown =
        substituteType(written, [&](Variable variable) -> std::optional<Term> {
          if (variable.isNamed() &&
              llvm::is_contained(names, getSourceName(variable.getName())))
            return Dim(variable) + lack;
          return std::nullopt;
        });
    if (grown == written)
      continue;
    std::string type = toSource(grown, Audience::Person);
    text += (text.empty() ? type + " would, for the parameter "
                          : ", with " + type + " for ") +
            getParameterName(parameter);
  }
  return text;
}

std::string inference::explainShortAxis(Draft &draft, const Call &call,
                                        const Dim &length, const Dim &least) {
  std::string problem = "nothing says that the length is that large";
  SmallVector<StringRef> names;
  forEachVariable(length, [&](Variable variable) {
    if (variable.isNamed() && variable.getSort() == Sort::Dim)
      names.push_back(getSourceName(variable.getName()));
  });
  bool growsWithVariables = least.asConstant() && !names.empty() &&
                            (length - length.getConstantTerm()).isNatural();
  auto function = dyn_cast_if_present<FnOp>(
      growsWithVariables ? findBinder(draft.reporter.getOpenBinders(), names[0])
                         : nullptr);
  if (function && function.getNames() &&
      !draft.reporter.isInLibrary(function.getLoc()))
    return problem + "; a type such as " +
           growParameters(function, names,
                          *least.asConstant() - length.getConstantTerm());
  if (call.primitive && call.primitive->id == PrimitiveId::Reduce)
    return problem + "; with a start, (reduce f start xs) takes any length";
  return problem + "; append enough items first, or check at run time, with "
                   "(index xs i) or as in (xs :> [Float (+ 1 _)])";
}
