//===- Messages.cpp - Type errors in the user's words ---------------------===//

#include "Elaborator.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

using Topic = Reporter::Topic;

std::string inference::suggestConversion(Type actual, Type wanted) {
  std::optional<runtime::Atom> from = asBaseAtom(actual),
                               to = asBaseAtom(wanted);
  if (!from || !to || from == to || !atoms::numbers.includes(AtomSet::of(*to)))
    return "";
  StringRef name = runtime::getName(*to);
  return "to convert " + std::string(runtime::getName(*from)) + " to " +
         name.str() + ", write (" + name.lower() + " x)";
}

std::string Elaborator::describeCallee(const Call &call) {
  StringRef name = reporter.findLibraryCall(call.loc);
  if (name.empty())
    name = call.name;
  return name.empty() ? "this function" : name.str();
}

std::string Elaborator::describeArgument(const Call &call, unsigned position) {
  // Inside the library, a position would not be that of the user's call.
  if (!reporter.findLibraryCall(call.loc).empty() || call.arguments.size() == 1)
    return "the argument of " + describeCallee(call);
  unsigned inPlace = call.primitive ? call.primitive->inPlaceIndices : 0;
  return "argument " + std::to_string(position + inPlace + 1) + " of " +
         describeCallee(call);
}

std::string Elaborator::explainConflict() {
  const Solver::Outcome &conflict = unifier.getConflict();
  if (conflict && conflict->kind == Solver::Conflict::Escape)
    return unifier.show(getTerm(context, getBinder(conflict->universal))) +
           " is known only inside the unbox or the definition that introduces "
           "it";
  if (conflict && conflict->kind == Solver::Conflict::TooHard)
    return "limit: matching these shapes takes too long a search; give the "
           "sizes "
           "with an annotation, (e : TYPE)";
  return "";
}

/// `atom`, or its default if it is the type of a literal.
static Type settleAtom(Unifier &unifier, Type atom) {
  AtomBounds *bounds = unifier.getBounds(atom);
  return bounds ? getAtomType(atom.getContext(), bounds->getDefault())
                : unifier.resolve(atom);
}

static std::string suggestForAtoms(Unifier &unifier, Type actual, Type wanted) {
  if (asQuantified(unifier.resolve(actual), Quantifier::Sigma) &&
      !asQuantified(unifier.resolve(wanted), Quantifier::Sigma))
    return "this is a box, whose size is known only at run time; open it with "
           "(unbox (xs b) ...)";
  if (unifier.getPossible(wanted) == atoms::anything)
    return "";
  return suggestConversion(settleAtom(unifier, actual),
                           settleAtom(unifier, wanted));
}

void Elaborator::reportMismatch(Location loc, const Twine &what,
                                ArrayType actual, const Twine &context,
                                ArrayType expected) {
  std::string why = explainConflict();
  actual = unifier.resolve(actual);
  expected = unifier.resolve(expected);
  if (actual.getAtom() == expected.getAtom())
    reporter.error(loc,
                   what + " has shape " + unifier.show(actual.getShape()) +
                       ", but " + context + " shape " +
                       unifier.show(expected.getShape()),
                   {why}, Topic::Shapes);
  else
    reporter.error(
        loc,
        what + " has type " + unifier.show(actual) + ", but " + context + " " +
            unifier.show(expected),
        {why, suggestForAtoms(unifier, actual.getAtom(), expected.getAtom())});
}

void Elaborator::reportAtoms(const Call &call, unsigned position,
                             ArrayType actual, Type wanted) {
  std::string why = explainConflict();
  std::string need = describeCallee(call) + " needs " + unifier.show(wanted);
  if (AtomBounds *bounds = unifier.getBounds(wanted);
      bounds && !bounds->isLiteral) {
    static constexpr std::pair<AtomSet, const char *> classes[] = {
        {atoms::numbers, "numbers"},
        {atoms::floats, "floats (Float or F32)"},
        {atoms::integers, "integers"},
        {atoms::bases, "numbers, Booleans or characters"},
        {atoms::anything, "a type that does not contain itself"}};
    for (auto [allowed, description] : classes)
      if (bounds->allowed == allowed)
        need = describeCallee(call) + " needs " + description;
  }
  bool isLibrary = !reporter.findLibraryCall(call.loc).empty();
  for (auto [other, value] : llvm::enumerate(call.values))
    if (value && other != position &&
        typeOf(value).getAtom() == unifier.resolve(wanted))
      need = isLibrary ? describeCallee(call) + " needs numbers of one type"
                       : "argument " + std::to_string(other + 1) +
                             " has type " + unifier.show(typeOf(value));
  std::string hint = suggestForAtoms(unifier, actual.getAtom(), wanted);
  if (isa<FnType>(unifier.resolve(wanted)) &&
      !isa<FnType>(unifier.resolve(actual.getAtom())))
    need = describeCallee(call) + " needs a function there";
  else if (call.primitive && call.primitive->id == PrimitiveId::Filter &&
           position == 0)
    hint = "filter takes a mask, not a predicate, as in (filter (> xs 0) xs)";
  else if (isa<VariableType>(actual.getAtom()) &&
           !unifier.getBounds(actual.getAtom()))
    hint = unifier.show(actual.getAtom()) +
           " stands for any type; for any number, give the parameter a cell "
           "rank instead";
  reporter.error(call.loc,
                 describeArgument(call, position) + " has type " +
                     unifier.show(actual) + ", but " + need,
                 {why, hint});
}

/// A shape of cells in words, where its unknowns would say little.
static std::string describeCell(Unifier &unifier, const Shape &cell,
                                bool isWhole) {
  auto isUnknown = [](const Letter &letter) {
    const auto *dim = std::get_if<Dim>(&letter);
    std::optional<Variable> variable =
        dim ? dim->asVariable() : std::get<Variable>(letter);
    return variable && variable->isUnknown();
  };
  ArrayRef<Letter> letters = cell.getLetters();
  if (llvm::all_of(letters, isUnknown) && !cell.empty()) {
    size_t rank = llvm::count_if(letters, [](const Letter &letter) {
      return std::holds_alternative<Dim>(letter);
    });
    if (rank)
      return "at least " + std::to_string(rank) +
             (rank == 1 ? " axis" : " axes");
  }
  if (!cell.empty() && llvm::all_of(letters.drop_front(), isUnknown))
    if (const auto *length = std::get_if<Dim>(&letters.front())) {
      int64_t least = length->getConstantTerm();
      if (least > 0 && isUnknown(*length - least))
        return "at least " + std::to_string(least) +
               (least == 1 ? " item" : " items") +
               (isWhole ? "" : " in each cell");
    }
  // Blanks could not show that two unknowns are the same, or what one is made
  // of.
  SmallVector<Variable> unknowns;
  SmallVector<std::string> names;
  bool needsNames = llvm::any_of(letters, [&](const Letter &letter) {
    bool isOpen = false;
    forEachVariable(Shape{letter},
                    [&](Variable variable) { isOpen |= variable.isUnknown(); });
    return isOpen && (!isUnknown(letter) || llvm::count(letters, letter) > 1);
  });
  Term named =
      substituteTerm(cell, [&](Variable variable) -> std::optional<Term> {
        if (!needsNames || !variable.isUnknown())
          return std::nullopt;
        size_t position = llvm::find(unknowns, variable) - unknowns.begin();
        if (position == unknowns.size()) {
          unknowns.push_back(variable);
          names.push_back(getDefaultName(variable.getSort()).front() +
                          std::string(1, 'a' + position % 26));
        }
        return getTerm(nullptr,
                       Variable::named(variable.getSort(), names[position]));
      });
  return (isWhole ? "shape " : "cells of shape ") + unifier.show(named) +
         (needsNames ? ", for some " + llvm::join(names, " and ") : "");
}

void Elaborator::reportCell(const Call &call, unsigned position,
                            const Shape &cell, bool isWhole) {
  SmallVector<std::string> notes = {explainConflict()};
  Shape shape = typeOf(call.values[position]).getShape();
  if (reporter.findLibraryCall(call.loc).empty())
    for (auto [other, value] : llvm::enumerate(call.values))
      if (value && other != position && !typeOf(value).isScalar())
        notes.push_back(describeArgument(call, other) + " has shape " +
                        unifier.show(typeOf(value).getShape()));
  std::string need = describeCell(unifier, cell, isWhole);
  if (StringRef(need).contains(" item") && !shape.empty() &&
      !shape.takeFront(1).asConstant())
    notes.push_back(
        "nothing says that the length is that large; a type such as "
        "[Int (+ 1 $n)] would");
  reporter.error(
      call.loc,
      describeArgument(call, position) +
          (shape.empty() ? " is a scalar, of shape " : " has shape ") +
          unifier.show(shape) + ", but " + describeCallee(call) + " needs " +
          need,
      notes, Topic::Shapes);
}

void Elaborator::reportFrames(const Call &call, int first,
                              const Shape &firstFrame, int second,
                              const Shape &secondFrame) {
  SmallVector<std::string> notes = {explainConflict()};
  auto describe = [&](int position, const Shape &frame) {
    if (position < 0)
      return "the array of functions has shape " + unifier.show(frame);
    Shape shape = typeOf(call.values[position]).getShape();
    return "argument " + std::to_string(position + 1) + " has shape " +
           unifier.show(shape) +
           (shape == frame ? "" : " (frame " + unifier.show(frame) + ")");
  };

  const Shape &shorter =
      firstFrame.size() <= secondFrame.size() ? firstFrame : secondFrame;
  const Shape &longer = &shorter == &firstFrame ? secondFrame : firstFrame;
  bool wouldStretch = false;
  for (size_t axis = 0; axis < shorter.size(); ++axis)
    wouldStretch |=
        (shorter[axis] == Letter(Dim(1))) != (longer[axis] == Letter(Dim(1)));
  // An einsum has no entities as its arguments, and cannot be reranked.
  if (first >= 0 && longer.endsWith(shorter) && !call.arguments.empty()) {
    SmallVector<std::string> ranks;
    for (auto [value, frame] : llvm::zip(call.values, call.frames)) {
      size_t lifted = unifier.resolve(frame).size();
      size_t rank = value ? typeOf(value).getShape().size() - lifted : 0;
      ranks.push_back(std::to_string(rank + std::min(lifted, shorter.size())));
    }
    notes.push_back("frames agree on their first axes, but " +
                    unifier.show(shorter) + " matches the last of " +
                    unifier.show(longer) + "; to align those, write ~(" +
                    llvm::join(ranks, " ") + ")" +
                    (call.name.empty() ? "f" : call.name.str()));
  } else if (wouldStretch) {
    notes.push_back("an axis of length 1 does not stretch; a scalar, or a "
                    "shorter frame, does");
  } else {
    notes.push_back("one frame must be a prefix of the other");
  }
  reporter.error(call.loc,
                 "the frames of " + describeCallee(call) +
                     " do not agree: " + describe(first, firstFrame) +
                     ", but " + describe(second, secondFrame),
                 notes, Topic::Shapes);
}
