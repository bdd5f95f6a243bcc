//===- CheckData.cpp - Sums, products, variants and records ---------------===//

#include "Checker.h"

namespace remora::corefun {

void Checker::checkShape(Expr &expr, Type::Kind kind) {
  if (!isA(expr.type, kind))
    settle(expr, makeType(context, kind, makeUnknowns(context, 2)));
  if (context.hasFailed)
    return;
  for (auto [position, part] : llvm::enumerate(expr.parts))
    check(*part, getPart(expr.type, position + (expr.kind == Expr::Right)));
}

void Checker::checkRoll(Expr &expr) {
  Type *rolled =
      expr.written ? scope.resolve(*expr.written, typeScope) : expr.type;
  if (!isA(rolled, Type::Recursive))
    return context.error(expr.written->text, expr.text +
                                                 " needs a recursive type, "
                                                 "which " +
                                                 toText(rolled) + " is not");
  bool rolls = expr.kind == Expr::Roll;
  settle(expr, rolls ? rolled : getPart(rolled, 0));
  check(*expr.parts[0], rolls ? getPart(rolled, 0) : rolled);
}

bool Checker::settleRolling(Rolling rolling, bool mayChoose) {
  auto [constructor, rolled] = rolling;
  Type *expected = strip(constructor->type), *unrolled = getPart(rolled, 0);
  if (expected->kind == Type::Unknown && !mayChoose)
    return false;
  bool staysUnrolled = expected->kind != Type::Recursive &&
                       isA(unrolled, expected->kind) &&
                       expected->kind != Type::Unknown;
  settle(*constructor, staysUnrolled ? unrolled : rolled);
  if (!staysUnrolled)
    constructor->kind = Expr::Roll;
  return true;
}

void Checker::checkConstructor(Expr &expr) {
  auto [data, position] = scope.findConstructor(expr.text);
  if (!data)
    return;
  size_t fieldCount = data->alternatives[position].fields.size();
  if (expr.parts.size() != fieldCount)
    return context.error(
        expr.text, expr.text + " takes " + countOf(fieldCount, "argument") +
                       ", but is given " + Twine(expr.parts.size()));

  auto make = [&](Expr::Kind kind, std::vector<Expr *> parts) {
    return context.make(Expr{kind, expr.text, std::move(parts)});
  };
  Expr *meaning = nullptr;
  for (Expr *field : llvm::reverse(expr.parts))
    meaning = meaning ? make(Expr::Pair, {field, meaning}) : field;
  if (!meaning)
    meaning = make(Expr::Unit, {});
  if (position + 1 < data->alternatives.size())
    meaning = make(Expr::Left, {meaning});
  for (size_t i = 0; i < position; ++i)
    meaning = make(Expr::Right, {meaning});
  expr.parts = {meaning};

  Type *type = scope.instantiate(*data);
  if (!data->isRecursive)
    settle(expr, type);
  else if (!context.hasFailed &&
           !settleRolling({&expr, type}, /*mayChoose=*/false))
    rollings.push_back({&expr, type});
  if (!context.hasFailed)
    check(*meaning, data->isRecursive ? getPart(type, 0) : type);
}

void Checker::checkRecord(Expr &expr) {
  const DataDecl *data = scope.findConstructor(expr.text).data;
  if (!data)
    return;
  std::vector<Expr *> fields(data->labels.size());
  for (auto [label, part] : llvm::zip(expr.labels, expr.parts)) {
    size_t position = llvm::find(data->labels, label) - data->labels.begin();
    if (position == fields.size())
      return context.error(label, expr.text + " has no field " + label);
    if (std::exchange(fields[position], part))
      return context.error(label, "the field " + label + " is given twice");
  }
  for (auto [label, field] : llvm::zip(data->labels, fields))
    if (!field)
      return context.error(expr.text, "the field " + label + " is missing");
  expr.kind = Expr::Constructor;
  expr.parts = fields;
  checkConstructor(expr);
}

Expr *Checker::spellOut(const DataDecl &record, StringRef name) {
  Expr *whole = context.make(
      Expr{Expr::Constructor, context.makeName(record.name, name)});
  for (StringRef label : record.labels)
    whole->parts.push_back(context.make(
        Expr{Expr::Name, context.makeName(name + "." + label, name)}));
  return whole;
}

void Checker::checkWithin(Expr &expr) {
  Expr *record = expr.parts[0], *body = expr.parts[1];
  StringRef name = record->text;
  check(*record, expr.type);
  settleRollings(/*mayChoose=*/false);
  Type *variant = findVariant(
      isA(expr.type, Type::Recursive) ? getPart(expr.type, 0) : expr.type);
  if (!variant && record->variable)
    variant = findVariant(record->variable->type);
  if (!variant || variant->data->labels.empty())
    return context.error(name, name + " is not known to be a record");
  Expr *pattern = spellOut(*variant->data, name);
  checkPatterns(pattern, expr.type);
  locals.push_back({name, nullptr, variant->data});
  check(*body, expr.type);
  expr.kind = Expr::Let;
  expr.parts = {pattern, record, body};
}

} // namespace remora::corefun
