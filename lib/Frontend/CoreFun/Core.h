//===- Core.h - The reversible intermediate form ----------------*- C++ -*-===//
//
// A block matches its input against a term, runs steps, and builds its output
// from a term. A step builds a value from one term, changes it, and matches the
// outcome against another. Matching binds a variable that is not yet bound, and
// compares one that is, so every term can be read in either direction and
// inversion only has to swap the ends.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_FRONTEND_COREFUN_CORE_H
#define REMORA_FRONTEND_COREFUN_CORE_H

#include "Scope.h"
#include <variant>

namespace remora::corefun {

struct Term;

struct Callee {
  /// One of these two is set.
  Function *function;
  Variable *variable;
  std::vector<Type *> typeArguments;
  std::vector<Term *> ancillae;
  bool isInverse;
};

struct Term {
  enum Kind {
    Variable,
    Unit,
    Integer,
    Pair,
    Left,
    Right,
    Roll,
    /// A function as an ancilla.
    Function,
    // The rest occur only in tests, where a variable matches anything.
    Anything,
    /// Matches the value of a static variable.
    Known,
    /// Matches what any of its parts does.
    Either
  };

  Kind kind;
  StringRef where = {};
  Type *type = nullptr;
  SmallVector<Term *, 2> parts = {};
  corefun::Variable *variable = nullptr;
  int64_t value = 0;
  Callee *callee = nullptr;
};

/// Gives what it takes.
struct Move {};

struct Call {
  Callee callee;
};

enum class Operator {
  // These can be undone, given the operand.
  Add,
  Subtract,
  SubtractFrom,
  Xor,
  RotateLeft,
  RotateRight,
  /// Its operand is an odd literal.
  Scale,
  // These are only in blocks that run forward.
  Multiply,
  Divide,
  Remainder,
  And,
  Or,
  ShiftLeft,
  ShiftRight,
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Both,
  Either,
  /// Has no operand.
  Convert
};

struct Operate {
  Operator op;
  Block *operand;
};

/// Takes nothing, and gives the value of a block. Where the variable for that
/// is bound already, as it is going backward, this checks it instead.
struct Compute {
  Block *value;
};

/// How an arm is recognised at one of its ends.
struct Test {
  Term *pattern = nullptr;
  /// If set, `pattern` is matched against the pair of this and the value.
  Term *context = nullptr;
  Block *guard = nullptr;
  bool guardHolds = true;
  /// The earlier arms whose tests may pass too, and so must be seen to fail.
  std::vector<unsigned> rivals = {};
};

struct Arm {
  StringRef where;
  /// These concern the ancillae, and are part of both tests.
  Term *staticPattern;
  Block *staticGuard = nullptr;
  Test entry = {}, exit = {};
  Block *body = nullptr;
};

/// Runs the first arm whose entry test passes. That must also be the first
/// whose exit test passes, which is the first-match policy.
struct Branch {
  Term *staticSubject;
  std::vector<Arm> arms = {};
  /// Outer variables that the arms are the last to use, or the first to bind.
  std::vector<Variable *> consumed = {}, produced = {};
  /// Whether some arm is known to pass, and to match if it does.
  bool isTotal = true;
};

struct Loop {
  Variable *index;
  Term *count;
  Block *body;
  bool countsDown = false;
};

struct Step {
  StringRef where;
  Term *from, *to;
  std::variant<Move, Call, Operate, Compute, Branch, Loop> action;
};

struct Block {
  /// Null in a block that only reads variables, all of whose steps are static.
  Term *input = nullptr;
  /// These depend on no dynamic variable. They run first, and always forward.
  std::vector<Step> statics = {};
  std::vector<Step> steps = {};
  Term *output = nullptr;
  /// In such a block, the uses of dynamic variables.
  std::vector<Term *> reads = {};
};

/// Visits the variables of a term from left to right.
inline void forEachVariable(Term *term,
                            llvm::function_ref<void(Term *)> visit) {
  if (term->kind == Term::Variable)
    visit(term);
  for (Term *part : term->parts)
    forEachVariable(part, visit);
}

/// Whether a pattern matches every value of its type.
inline bool isIrrefutable(const Term *term) {
  return !llvm::is_contained({Term::Integer, Term::Left, Term::Right,
                              Term::Known, Term::Either},
                             term->kind) &&
         llvm::all_of(term->parts, isIrrefutable);
}

/// The tuple of `items`, which is `()` if there are none.
Term *makeTuple(Context &context, ArrayRef<Term *> items, StringRef where);
Term *makeTerm(Context &context, Variable *variable, StringRef where);

// The stages, in their order.

/// Sets the `body` and the `ancillae` of a function whose types are checked.
void flatten(Context &context, Function &function);
/// Reports a value that no arm matches, or an arm that no value reaches.
void checkCoverage(Context &context, const Branch &branch, StringRef where);
/// Reports a dynamic variable that is dropped, and sets `consumed`.
void checkRelevance(Context &context, Function &function);
/// Sets the exit tests from the leaves of the arms, and finds the rivals.
void applyFirstMatch(Context &context, Function &function);
/// Where a function's domain is small, tries all of it to rule out rivals.
void exhaustDomains(Context &context, ArrayRef<Function *> functions);
Block *invert(Context &context, const Block &block);

/// Whether a function and all that it calls use no recursion, no class and no
/// function ancilla.
bool isStraightforward(const Function &function);

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_CORE_H
