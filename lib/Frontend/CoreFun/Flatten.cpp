//===- Flatten.cpp - Expressions to the core form -------------------------===//
//
// This also decides which context each variable is in: what is bound to a value
// that depends on no dynamic variable is static, by T-Let1St and T-SumSt.
//
//===----------------------------------------------------------------------===//

#include "Core.h"
#include "llvm/Support/SaveAndRestore.h"

namespace remora::corefun {

Term *makeTerm(Context &context, Variable *variable, StringRef where) {
  return context.make(
      Term{Term::Variable, where, variable->type, {}, variable});
}

Term *makeTuple(Context &context, ArrayRef<Term *> items, StringRef where) {
  if (items.size() <= 1)
    return items.empty() ? context.make(Term{Term::Unit, where,
                                             makeType(context, Type::Unit)})
                         : items[0];
  Term *rest = makeTuple(context, items.drop_front(), where);
  return context.make(
      Term{Term::Pair,
           where,
           makeType(context, Type::Product, {items[0]->type, rest->type}),
           {items[0], rest}});
}

namespace {

class Flattener {
public:
  explicit Flattener(Context &context) : context(context) {}
  void flattenFunction(Function &function);

private:
  /// Adds the steps that `expr` needs, and gives the term for its value.
  Term *flatten(const Expr &expr);
  Term *flattenPattern(const Expr &pattern, bool isDynamic);
  Block *flattenBlock(Term *input, const Expr &body);
  Block *flattenReadOnly(const Expr &expr);
  Term *flattenStatic(const Expr &expr, const Twine &role);
  Callee flattenCallee(const Expr &call, ArrayRef<Expr *> ancillae);
  Term *flattenOperator(const Expr &expr);
  Term *flattenLoop(const Expr &expr);
  /// `subject` is the dynamic part of what the clauses match, or null.
  Term *flattenClauses(const Expr &whole, ArrayRef<Clause> clauses,
                       Term *staticSubject, Term *subject);

  bool isDynamic(Term *term) const {
    bool found = false;
    forEachVariable(term,
                    [&](Term *use) { found |= use->variable->isDynamic; });
    return found && !reader;
  }
  bool isDynamic(const Block &block) const {
    return isDynamic(block.output) || !block.steps.empty();
  }
  std::vector<Step> &getSteps(bool areDynamic) {
    return areDynamic ? block->steps : block->statics;
  }
  Term *makeUnit(StringRef where) { return makeTuple(context, {}, where); }
  /// Adds a step into a new variable for the value of `expr`.
  Term *addStep(const Expr &expr, Term *from, decltype(Step::action) action,
                bool isDynamic) {
    Term *to = makeTerm(
        context, context.make(Variable{{}, expr.type, isDynamic}), expr.text);
    getSteps(isDynamic).push_back({expr.text, from, to, std::move(action)});
    return to;
  }

  Context &context;
  Block *block = nullptr;
  /// The outermost enclosing block that only reads. In it, all is static.
  Block *reader = nullptr;
};

} // namespace

Block *Flattener::flattenBlock(Term *input, const Expr &body) {
  llvm::SaveAndRestore inner(block, context.make(Block{input}));
  Term *output = flatten(body);
  block->output = output;
  return block;
}

Block *Flattener::flattenReadOnly(const Expr &expr) {
  llvm::SaveAndRestore inner(block, context.make(Block{}));
  llvm::SaveAndRestore reading(reader, reader ? reader : block);
  Term *output = flatten(expr);
  block->output = output;
  return block;
}

Term *Flattener::flattenStatic(const Expr &expr, const Twine &role) {
  Block *value = flattenReadOnly(expr);
  for (Term *read : value->reads)
    context.error(read->where,
                  read->variable->name + " is dynamic, so " + role +
                      " cannot depend on it",
                  "going backward, it would be needed before it is known");
  llvm::append_range(block->statics, value->statics);
  return value->output;
}

Term *Flattener::flattenPattern(const Expr &pattern, bool isDynamic) {
  Term *term = flatten(pattern);
  forEachVariable(term,
                  [&](Term *use) { use->variable->isDynamic = isDynamic; });
  return term;
}

Callee Flattener::flattenCallee(const Expr &call, ArrayRef<Expr *> ancillae) {
  Callee callee{
      call.callee, call.variable, call.typeArguments, {}, call.isReversed};
  for (Expr *ancilla : ancillae)
    callee.ancillae.push_back(
        flattenStatic(*ancilla, "an ancilla of " + call.text));
  return callee;
}

static Operator findOperator(StringRef symbol) {
  using enum Operator;
  return llvm::StringSwitch<Operator>(symbol)
      .Case("+", Add)
      .Case("-", Subtract)
      .Case("^", Xor)
      .Case("<<<", RotateLeft)
      .Case(">>>", RotateRight)
      .Case("*", Multiply)
      .Case("/", Divide)
      .Case("%", Remainder)
      .Case("&", And)
      .Case("|", Or)
      .Case("<<", ShiftLeft)
      .Case(">>", ShiftRight)
      .Case("==", Equal)
      .Case("!=", NotEqual)
      .Case("<", Less)
      .Case("<=", LessEqual)
      .Case(">", Greater)
      .Case(">=", GreaterEqual)
      .Case("&&", Both)
      .Case("||", Either)
      .Default(Convert);
}

Term *Flattener::flattenOperator(const Expr &expr) {
  using enum Operator;
  Operator op = findOperator(expr.text);
  const Expr *left = expr.parts.front(), *right = expr.parts.back();
  auto isOdd = [&](const Expr *factor) {
    return factor->kind == Expr::Integer && flatten(*factor)->value % 2;
  };
  if (op == Multiply && (isOdd(left) || isOdd(right))) {
    op = Scale;
    if (!isOdd(right))
      std::swap(left, right);
  }
  if (op > Scale && !reader) {
    Block *value = flattenReadOnly(expr);
    return addStep(expr, makeUnit(expr.text), Compute{value},
                   !value->reads.empty());
  }

  Term *from = flatten(*left);
  if (op <= Xor && !isDynamic(from)) {
    // In `1 + x`, it is `x` that changes.
    Block *operand = context.make(Block{.output = from});
    from = flatten(*right);
    return addStep(expr, from,
                   Operate{op == Subtract ? SubtractFrom : op, operand},
                   isDynamic(from));
  }
  Block *operand = op == Convert ? nullptr : flattenReadOnly(*right);
  return addStep(expr, from, Operate{op, operand},
                 isDynamic(from) || (operand && !operand->reads.empty()));
}

/// Before `expr` is flattened, only variables from outside it can be dynamic.
static bool mentionsDynamic(const Expr &expr) {
  auto mentions = [](const Expr *part) {
    return part && mentionsDynamic(*part);
  };
  return (expr.variable && expr.variable->isDynamic) ||
         llvm::any_of(expr.parts, mentions) ||
         llvm::any_of(expr.clauses, [&](const Clause &arm) {
           return mentions(arm.guard) || mentions(arm.body);
         });
}

Term *Flattener::flattenLoop(const Expr &expr) {
  if (!reader && !mentionsDynamic(expr))
    return flattenStatic(expr, "a loop");
  Term *count = flattenStatic(*expr.parts[1], "the count of a loop");
  Term *from = flatten(*expr.parts[3]);
  Block *body =
      flattenBlock(flattenPattern(*expr.parts[2], !reader), *expr.parts[4]);
  return addStep(expr, from, Loop{expr.parts[0]->variable, count, body},
                 !reader);
}

Term *Flattener::flattenClauses(const Expr &whole, ArrayRef<Clause> clauses,
                                Term *staticSubject, Term *subject) {
  Branch branch{staticSubject};
  bool dependsOnDynamic = subject;
  for (const Clause &clause : clauses) {
    SmallVector<Term *> statics;
    for (Expr *pattern : ArrayRef(clause.patterns).drop_back(subject ? 1 : 0))
      statics.push_back(flattenPattern(*pattern, /*isDynamic=*/false));
    Arm arm{clause.where, makeTuple(context, statics, clause.where)};
    arm.entry.pattern = subject ? flattenPattern(*clause.patterns.back(), true)
                                : makeUnit(clause.where);
    if (Block *guard = clause.guard ? flattenReadOnly(*clause.guard) : nullptr)
      (guard->reads.empty() ? arm.staticGuard : arm.entry.guard) = guard;
    arm.body = flattenBlock(arm.entry.pattern, *clause.body);
    dependsOnDynamic |= arm.entry.guard || isDynamic(*arm.body);
    branch.arms.push_back(arm);
  }
  if (whole.parts.size() == 2) {
    Block *assertion = flattenReadOnly(*whole.parts[1]);
    for (Arm &arm : branch.arms)
      arm.exit = {makeTerm(context, whole.variable, whole.parts[1]->text),
                  nullptr, assertion, &arm == &branch.arms[0]};
    dependsOnDynamic |= !assertion->reads.empty();
  }
  checkCoverage(context, branch, whole.text);
  return addStep(whole, subject ? subject : makeUnit(whole.text),
                 std::move(branch), dependsOnDynamic);
}

Term *Flattener::flatten(const Expr &expr) {
  auto make = [&](Term::Kind kind) {
    Term *term = context.make(Term{kind, expr.text, expr.type});
    for (Expr *part : expr.parts)
      term->parts.push_back(flatten(*part));
    return term;
  };
  switch (expr.kind) {
  case Expr::Variable: {
    Term *term = makeTerm(context, expr.variable, expr.text);
    if (reader && expr.variable->isDynamic)
      reader->reads.push_back(term);
    return term;
  }
  case Expr::Unit:
    return make(Term::Unit);
  case Expr::Integer: {
    Term *term = make(Term::Integer);
    term->value = readInteger(context, expr.text, expr.isReversed, expr.type);
    return term;
  }
  case Expr::Pair:
    return make(Term::Pair);
  case Expr::Left:
    return make(Term::Left);
  case Expr::Right:
    return make(Term::Right);
  case Expr::Roll:
    return make(Term::Roll);
  case Expr::Unroll: {
    Term *rolled = flatten(*expr.parts[0]);
    Term *inside = addStep(expr, rolled, Move(), isDynamic(rolled));
    getSteps(isDynamic(rolled)).back().to =
        context.make(Term{Term::Roll, expr.text, rolled->type, {inside}});
    return inside;
  }
  case Expr::Call: {
    if (isA(expr.type, Type::Function))
      return context.make(
          Term{.kind = Term::Function,
               .where = expr.text,
               .type = expr.type,
               .callee = context.make(flattenCallee(expr, expr.parts))});
    Callee callee = flattenCallee(expr, ArrayRef(expr.parts).drop_back());
    Term *from = flatten(*expr.parts.back());
    return addStep(expr, from, Call{std::move(callee)}, isDynamic(from));
  }
  case Expr::Operator:
    return flattenOperator(expr);
  case Expr::Let: {
    Term *from = flatten(*expr.parts[1]);
    Term *to = flattenPattern(*expr.parts[0], isDynamic(from));
    getSteps(isDynamic(from)).push_back({expr.text, from, to, Move()});
    return flatten(*expr.parts[2]);
  }
  case Expr::Case: {
    Term *subject = flatten(*expr.parts[0]);
    return isDynamic(subject)
               ? flattenClauses(expr, expr.clauses, makeUnit(expr.text),
                                subject)
               : flattenClauses(expr, expr.clauses, subject, nullptr);
  }
  case Expr::Loop:
    return flattenLoop(expr);
  default:
    return flatten(*expr.parts[0]);
  }
}

void Flattener::flattenFunction(Function &function) {
  StringRef name = function.getName();
  SmallVector<Term *> ancillae;
  for (Type *type : ArrayRef(function.parameters).drop_back()) {
    function.ancillae.push_back(context.make(Variable{{}, type}));
    ancillae.push_back(makeTerm(context, function.ancillae.back(), name));
  }
  Term *input = makeTerm(
      context, context.make(Variable{{}, function.parameters.back(), true}),
      name);
  function.body = block = context.make(Block{input});
  function.body->output = flattenClauses(
      {.kind = Expr::Case, .text = name, .type = function.result},
      function.decl->clauses, makeTuple(context, ancillae, name), input);
}

void flatten(Context &context, Function &function) {
  Flattener(context).flattenFunction(function);
}

} // namespace remora::corefun
