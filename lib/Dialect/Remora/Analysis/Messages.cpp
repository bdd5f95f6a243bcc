//===- Messages.cpp - Type errors in the user's words ---------------------===//

#include "Messages.h"
#include "Hints.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

using Topic = Reporter::Topic;

std::string inference::describeCallee(Draft &draft, const Call &call) {
  StringRef name = draft.reporter.findLibraryCall(call.loc);
  if (name.empty())
    name = call.name;
  return name.empty() ? "this function" : name.str();
}

std::string inference::describeArgument(Draft &draft, const Call &call,
                                        unsigned position) {
  // Inside the library, a position would not be that of the user's call.
  if (!draft.reporter.findLibraryCall(call.loc).empty() ||
      call.arguments.size() == 1)
    return "the argument of " + describeCallee(draft, call);
  unsigned inPlace = call.primitive ? call.primitive->inPlaceIndices : 0;
  return "argument " + std::to_string(position + inPlace + 1) + " of " +
         describeCallee(draft, call);
}

std::string inference::explainConflict(Draft &draft) {
  const Solver::Outcome &conflict = draft.unifier.getConflict();
  if (conflict && conflict->kind == Solver::Conflict::Escape)
    return draft.unifier.show(getTerm(draft.source.getContext(),
                                      getBinder(conflict->universal))) +
           " is known only inside the unbox or the definition that introduces "
           "it";
  if (conflict && conflict->kind == Solver::Conflict::TooHard)
    return "limit: matching these shapes takes too long a search; give the "
           "sizes "
           "with an annotation, (e : TYPE)";
  return "";
}

/// A note if one of two shapes of the same rank has a size that is computed.
static std::string suggestCoercion(const Shape &left, const Shape &right) {
  Shape both = left + right;
  bool isComputed = llvm::any_of(both.getLetters(), [](const Letter &letter) {
    const auto *dim = std::get_if<Dim>(&letter);
    return dim && dim->isComputed();
  });
  return isComputed && left.size() == right.size()
             ? "a size that is computed equals only itself; (e :> TYPE) checks "
               "sizes at run time, and (box e) hides them"
             : "";
}

static RecordType asLoopState(ArrayType type) {
  auto record = dyn_cast<RecordType>(type.getAtom());
  return record && record.findField(RecordOp::againField) ? record : nullptr;
}

/// The user did not write the state of a named let, but did write its parts.
static void reportLoopStates(Draft &draft, Location loc, RecordType actual,
                             RecordType expected) {
  unsigned variables = *actual.findField(RecordOp::variablesField),
           result = *actual.findField(RecordOp::resultField);
  if (draft.unifier.unify(actual.getFields()[variables],
                          expected.getFields()[variables], loc))
    return reportMismatch(draft, loc, "one result of this loop",
                          actual.getFields()[result], "another has",
                          expected.getFields()[result]);
  reportMismatch(draft, loc, "one round of this loop's variables",
                 actual.getFields()[variables], "another has",
                 expected.getFields()[variables]);
}

void inference::reportMismatch(Draft &draft, Location loc, const Twine &what,
                               ArrayType actual, const Twine &context,
                               ArrayType expected) {
  Unifier &unifier = draft.unifier;
  std::string why = explainConflict(draft);
  actual = unifier.resolve(actual);
  expected = unifier.resolve(expected);
  if (asLoopState(actual) && asLoopState(expected))
    reportLoopStates(draft, loc, asLoopState(actual), asLoopState(expected));
  else if (actual.getAtom() == expected.getAtom())
    draft.reporter.error(
        loc,
        what + " has shape " + unifier.show(actual.getShape()) + ", but " +
            context + " shape " + unifier.show(expected.getShape()),
        {why, actual.isScalar()
                  ? suggestUnboxing(actual.getAtom())
                  : suggestCoercion(actual.getShape(), expected.getShape())},
        Topic::Shapes);
  else
    draft.reporter.error(
        loc,
        what + " has type " + unifier.show(actual) + ", but " + context + " " +
            unifier.show(expected),
        {why, suggestForAtoms(draft, actual.getAtom(), expected.getAtom())});
}

void inference::reportAtoms(Draft &draft, const Call &call, unsigned position,
                            ArrayType actual, Type wanted) {
  Unifier &unifier = draft.unifier;
  std::string why = explainConflict(draft);
  std::string need =
      describeCallee(draft, call) + " needs " + unifier.show(wanted);
  if (AtomBounds *bounds = unifier.getBounds(wanted);
      bounds && !bounds->isLiteral) {
    static constexpr std::pair<AtomSet, const char *> classes[] = {
        {atoms::numbers, "numbers"},
        {atoms::reals, "numbers"},
        {atoms::floats, "floats (Float or F32)"},
        {atoms::inexact, "floats (Float or F32)"},
        {atoms::ordered, "numbers, Booleans or characters"},
        {atoms::integers, "integers"},
        {atoms::bases, "numbers, Booleans or characters"},
        {atoms::anything, "a type that does not contain itself"}};
    for (auto [allowed, description] : classes)
      if (bounds->allowed == allowed)
        need = describeCallee(draft, call) + " needs " + description;
    if ((bounds->allowed & atoms::complexes).empty() &&
        atoms::complexes.includes(unifier.getPossible(actual.getAtom())))
      need = describeCallee(draft, call) + " does not take complexes";
  }
  bool isLibrary = !draft.reporter.findLibraryCall(call.loc).empty();
  for (auto [other, value] : llvm::enumerate(call.values))
    if (value && other != position &&
        unifier.typeOf(value).getAtom() == unifier.resolve(wanted))
      need = isLibrary
                 ? describeCallee(draft, call) + " needs numbers of one type"
                 : "argument " + std::to_string(other + 1) + " has type " +
                       unifier.show(unifier.typeOf(value));
  std::string hint = suggestForAtoms(draft, actual.getAtom(), wanted);
  if (isa<FnType>(unifier.resolve(wanted)) &&
      !isa<FnType>(unifier.resolve(actual.getAtom())))
    need = describeCallee(draft, call) + " needs a function there";
  else if (call.primitive && call.primitive->id == PrimitiveId::Filter &&
           position == 0 && hint.empty())
    hint =
        isa<FnType>(actual.getAtom()) || isPolymorphic(actual.getAtom())
            ? "filter takes a mask, not a predicate, as in (filter (> xs 0) xs)"
            : "filter takes the mask first, as in (filter (> xs 0) xs)";
  else if (isa<VariableType>(actual.getAtom()) &&
           !unifier.getBounds(actual.getAtom()))
    hint = unifier.show(actual.getAtom()) +
           " stands for any type; for any number, give the parameter a cell "
           "rank instead";
  draft.reporter.error(call.loc,
                       describeArgument(draft, call, position) + " has type " +
                           unifier.show(actual) + ", but " + need,
                       {why, hint.empty() ? suggestUsage(draft, call) : hint});
}

static bool isUnknown(const Letter &letter) {
  const auto *dim = std::get_if<Dim>(&letter);
  std::optional<Variable> variable =
      dim ? dim->asVariable() : std::get<Variable>(letter);
  return variable && variable->isUnknown();
}

/// The length that `cell` needs at least, if that is all that it needs.
static std::optional<Dim> findLeastLength(const Shape &cell) {
  if (cell.empty() || !std::holds_alternative<Dim>(cell[0]) ||
      !llvm::all_of(cell.getLetters().drop_front(), isUnknown))
    return std::nullopt;
  const Dim &length = cell.getDim(0);
  Dim least = substitute(length, [](Variable variable) {
    return variable.isUnknown() && variable.getSort() == Sort::Dim
               ? std::optional<remora::Index>(Dim(0))
               : std::nullopt;
  });
  if (least == Dim(0) || !least.isNatural() || !isUnknown(length - least))
    return std::nullopt;
  return least;
}

/// A shape of cells in words, where its unknowns would say little.
static std::string describeCell(Unifier &unifier, const Shape &cell,
                                bool isWhole) {
  ArrayRef<Letter> letters = cell.getLetters();
  auto isFree = [&](const Letter &letter) {
    return isUnknown(letter) && llvm::count(letters, letter) == 1;
  };
  if (llvm::all_of(letters, isFree) && !cell.empty()) {
    size_t rank = llvm::count_if(letters, [](const Letter &letter) {
      return std::holds_alternative<Dim>(letter);
    });
    if (rank)
      return "at least " + std::to_string(rank) +
             (rank == 1 ? " axis" : " axes");
  }
  if (std::optional<Dim> least = findLeastLength(cell))
    return "at least " + unifier.show(*least) +
           (*least == Dim(1) ? " item" : " items") +
           (isWhole ? "" : " in each cell");
  // Blanks could not show that two unknowns are the same, or what one is made
  // of.
  SmallVector<Variable> unknowns;
  SmallVector<std::string> names;
  bool needsNames = llvm::any_of(letters, [&](const Letter &letter) {
    bool isOpen = false;
    forEachVariable(Shape{letter},
                    [&](Variable variable) { isOpen |= variable.isUnknown(); });
    return isOpen && !isFree(letter);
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

void inference::reportCell(Draft &draft, const Call &call, unsigned position,
                           const Shape &cell, bool isWhole) {
  Unifier &unifier = draft.unifier;
  SmallVector<std::string> notes = {explainConflict(draft)};
  ArrayType actual = unifier.typeOf(call.values[position]);
  const Shape &shape = actual.getShape();
  if (shape.empty() && cell.size() == 2 && cell.startsWith({Dim(0)}))
    notes.push_back("a function with a parameter such as $n takes a size only "
                    "where it is called by its name");
  std::string unboxing = suggestUnboxing(actual.getAtom());
  if (shape.empty() && !unboxing.empty())
    return (void)draft.reporter.error(
        call.loc,
        describeArgument(draft, call, position) + " is a box, of type " +
            unifier.show(actual) + ", but " + describeCallee(draft, call) +
            " needs an array",
        {unboxing}, Topic::Shapes);

  if (draft.reporter.findLibraryCall(call.loc).empty())
    for (auto [other, value] : llvm::enumerate(call.values))
      if (value && other != position && !unifier.typeOf(value).isScalar())
        notes.push_back(describeArgument(draft, call, other) + " has shape " +
                        unifier.show(unifier.typeOf(value).getShape()));
  std::string need = describeCell(unifier, cell, isWhole);
  // The letters of `shape` that the dimensions of `cell` would stand for.
  size_t rank = llvm::count_if(cell.getLetters(), [](const Letter &letter) {
    return std::holds_alternative<Dim>(letter);
  });
  Shape matched = isWhole ? shape.takeFront(rank) : shape.takeBack(rank);
  if (std::string unknown = explainUnknownRank(matched); !unknown.empty()) {
    if (!isWhole)
      need = rank == 1 ? "its last axis"
                       : "its last " + std::to_string(rank) + " axes";
    need += ", and " + unknown;
    notes.push_back(suggestKnownRank(draft, matched, isWhole));
  } else if (matched.size() < rank) {
    std::string largerRank = suggestLargerRank(draft, call, position);
    notes.push_back(!largerRank.empty() ? largerRank
                    : shape.empty()     ? suggestUsage(draft, call)
                                        : unboxing);
  } else if (std::optional<Dim> least = findLeastLength(cell);
             least && matched.hasKnownRank() &&
             !matched.getDim(0).asConstant()) {
    notes.push_back(explainShortAxis(draft, call, matched.getDim(0), *least));
  }
  draft.reporter.error(
      call.loc,
      describeArgument(draft, call, position) +
          (shape.empty() ? " is a scalar, of shape " : " has shape ") +
          unifier.show(shape) + ", but " + describeCallee(draft, call) +
          " needs " + need,
      notes, Topic::Shapes);
}

void inference::reportFrames(Draft &draft, const Call &call, int first,
                             const Shape &firstFrame, int second,
                             const Shape &secondFrame) {
  Unifier &unifier = draft.unifier;
  SmallVector<std::string> notes = {explainConflict(draft)};
  auto describe = [&](int position, const Shape &frame) {
    if (position == Call::functionPosition)
      return "the array of functions has shape " + unifier.show(frame);
    Shape shape = unifier.typeOf(call.values[position]).getShape();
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
  if (first != Call::functionPosition && longer.endsWith(shorter) &&
      !call.arguments.empty()) {
    SmallVector<std::string> ranks;
    for (auto [value, frame] : llvm::zip(call.values, call.frames)) {
      size_t lifted = unifier.resolve(frame).size();
      size_t rank =
          value ? unifier.typeOf(value).getShape().size() - lifted : 0;
      ranks.push_back(std::to_string(rank + std::min(lifted, shorter.size())));
    }
    notes.push_back("frames agree on their first axes, but " +
                    unifier.show(shorter) + " matches the last of " +
                    unifier.show(longer) + "; to align those, write ~(" +
                    llvm::join(ranks, " ") + ")" +
                    (call.name.empty() ? "f" : call.name.str()));
  } else if (std::string note =
                 suggestCoercion(shorter, longer.takeFront(shorter.size()));
             !note.empty()) {
    notes.push_back(note);
  } else if (wouldStretch) {
    notes.push_back("an axis of length 1 does not stretch; a scalar, or a "
                    "shorter frame, does");
  } else if (shorter.size() == longer.size() &&
             (shorter + longer).hasKnownRank() && !shorter.asConstant() &&
             !longer.asConstant()) {
    notes.push_back(
        "one frame must be a prefix of the other, and nothing says "
        "that these sizes are equal; (e :> TYPE) checks at run time");
  } else {
    std::string unknown = explainUnknownRank(firstFrame + secondFrame);
    notes.push_back("one frame must be a prefix of the other" +
                    (unknown.empty() ? "" : ", and " + unknown));
  }
  draft.reporter.error(call.loc,
                       "the frames of " + describeCallee(draft, call) +
                           " do not agree: " + describe(first, firstFrame) +
                           ", but " + describe(second, secondFrame),
                       notes, Topic::Shapes);
}
