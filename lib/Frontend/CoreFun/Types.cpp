//===- Types.cpp - CoreFun's types, as graphs -----------------------------===//

#include "Types.h"
#include "llvm/ADT/DenseSet.h"

namespace remora::corefun {

/// A type that shares its parts may be exponentially long as text.
static constexpr size_t maxTextSize = 2000;

Type *getSolved(Type *type) {
  while (type->kind == Type::Unknown && !type->parts.empty())
    type = type->parts[0];
  return type;
}

Type *strip(Type *type) {
  while ((type = getSolved(type))->kind == Type::Named)
    type = type->parts[0];
  return type;
}

bool isBool(Type *type) {
  return isA(type, Type::Sum) && isA(getPart(type, 0), Type::Unit) &&
         isA(getPart(type, 1), Type::Unit);
}

Type *findVariant(Type *type) {
  for (; (type = getSolved(type))->kind == Type::Named; type = type->parts[0])
    if (!type->data->alias && type->isUnrolled == type->data->isRecursive)
      return type;
  return nullptr;
}

SmallVector<Type *> getFieldTypes(Type *variant, size_t alternative) {
  auto getItem = [](Type *chain, size_t position, size_t count) {
    for (size_t i = 0; i < position; ++i)
      chain = getPart(chain, 1);
    return position + 1 < count ? getPart(chain, 0) : chain;
  };
  ArrayRef<DataDecl::Alternative> all = variant->data->alternatives;
  Type *payload = getItem(variant->parts[0], alternative, all.size());
  SmallVector<Type *> fields;
  for (size_t count = all[alternative].fields.size(); fields.size() < count;)
    fields.push_back(getItem(payload, fields.size(), count));
  return fields;
}

static void walk(ArrayRef<Type *> roots, Type *(*resolve)(Type *),
                 llvm::function_ref<void(Type *)> visit) {
  llvm::SmallPtrSet<Type *, 16> seen;
  for (SmallVector<Type *> work(llvm::reverse(roots)); !work.empty();) {
    Type *type = resolve(work.pop_back_val());
    if (!seen.insert(type).second)
      continue;
    llvm::append_range(work, llvm::reverse(type->parts));
    visit(type);
  }
}

void forEachNode(ArrayRef<Type *> roots,
                 llvm::function_ref<void(Type *)> visit) {
  walk(roots, getSolved, visit);
}

void forEachPart(ArrayRef<Type *> roots,
                 llvm::function_ref<void(Type *)> visit) {
  walk(roots, strip, visit);
}

bool containsKind(ArrayRef<Type *> roots, Type::Kind kind) {
  bool found = false;
  forEachNode(roots, [&](Type *type) { found |= type->kind == kind; });
  return found;
}

static bool solve(Type *unknown, Type *answer) {
  Type *bare = strip(answer);
  if (unknown->isInteger && bare->kind != Type::Integer &&
      bare->kind != Type::Unknown)
    return false;
  bool occurs = false;
  forEachNode(answer, [&](Type *type) { occurs |= type == unknown; });
  if (occurs)
    return false;
  bare->isInteger |= unknown->isInteger;
  unknown->parts = {answer};
  return true;
}

bool unify(Type *left, Type *right) {
  llvm::SmallDenseSet<std::pair<Type *, Type *>, 8> assumed;
  for (SmallVector<std::pair<Type *, Type *>> work = {{left, right}};
       !work.empty();) {
    auto [first, second] = work.pop_back_val();
    Type *a = strip(first), *b = strip(second);
    if (a == b || !assumed.insert({a, b}).second)
      continue;
    if (a->kind == Type::Unknown || b->kind == Type::Unknown) {
      if (!(a->kind == Type::Unknown ? solve(a, second) : solve(b, first)))
        return false;
      continue;
    }
    if (a->kind != b->kind || a->kind == Type::Parameter || a->atom != b->atom)
      return false;
    for (auto [x, y] : llvm::zip(a->parts, b->parts))
      work.emplace_back(x, y);
  }
  return true;
}

namespace {
/// How tightly the text around a type binds.
enum Level { Top, InSum, InProduct, InName };

struct TypePrinter {
  void print(Type *type, Level level);
  void printInfix(Type *type, const char *symbol, Level left, Level right) {
    print(type->parts[0], left);
    text += symbol;
    print(type->parts[1], right);
  }

  std::string text;
  /// The recursive types that are being printed, with their variables.
  SmallVector<std::pair<Type *, std::string>> binders;
};
} // namespace

void TypePrinter::print(Type *type, Level level) {
  while ((type = getSolved(type))->isUnrolled)
    type = type->parts[0];
  if (text.size() > maxTextSize)
    return;
  for (auto &[recursive, name] : binders)
    if (recursive == type)
      return (void)(text += name);
  bool needsParentheses =
      type->kind == Type::Named      ? level == InName && type->parts.size() > 1
      : type->kind == Type::Product  ? level >= InProduct
      : type->kind == Type::Function ? true
                                     : !type->parts.empty() && level > Top;
  text += needsParentheses ? "(" : "";
  switch (type->kind) {
  case Type::Unknown:
    text += type->isInteger ? "an integer" : "_";
    break;
  case Type::Named:
    text += type->data->name;
    for (Type *argument : llvm::drop_begin(type->parts)) {
      text += " ";
      print(argument, InName);
    }
    break;
  case Type::Parameter:
    text += type->name;
    break;
  case Type::Unit:
    text += "1";
    break;
  case Type::Integer:
    text += runtime::getName(type->atom);
    break;
  case Type::Sum:
    printInfix(type, "+", InSum, Top);
    break;
  case Type::Product:
    printInfix(type, "*", InProduct, InSum);
    break;
  case Type::Function:
    printInfix(type, " <-> ", Top, Top);
    break;
  case Type::Recursive:
    binders.emplace_back(
        type, type->name.str() +
                  (binders.empty() ? "" : std::to_string(binders.size())));
    text += "\\" + binders.back().second + ".";
    print(type->parts[0], Top);
    binders.pop_back();
  }
  text += needsParentheses ? ")" : "";
}

std::string toText(Type *type) {
  TypePrinter printer;
  printer.print(type, Top);
  return printer.text.size() > maxTextSize
             ? printer.text.substr(0, maxTextSize) + "..."
             : printer.text;
}

Substitution::Substitution(Context &context, ArrayRef<Type *> parameters,
                           ArrayRef<Type *> arguments)
    : context(context) {
  for (auto [parameter, argument] : llvm::zip(parameters, arguments))
    copies[parameter] = argument;
}

Type *Substitution::operator()(Type *type) {
  type = getSolved(type);
  if (copies.empty())
    return type;
  if (Type *known = copies.lookup(type))
    return known;
  if (type->parts.empty() && !(renewsUnknowns && type->kind == Type::Unknown))
    return type;
  Type *copy = copies[type] = context.make(*type);
  for (Type *&part : copy->parts)
    part = (*this)(part);
  return copy;
}

std::vector<Type *> makeUnknowns(Context &context, size_t count) {
  std::vector<Type *> unknowns;
  while (unknowns.size() < count)
    unknowns.push_back(makeType(context, Type::Unknown));
  return unknowns;
}

void applyDefaults(Context &context, ArrayRef<Type *> roots) {
  forEachNode(roots, [&](Type *type) {
    if (type->kind == Type::Unknown)
      type->parts = {
          makeType(context, type->isInteger ? Type::Integer : Type::Unit)};
  });
}

int64_t readInteger(Context &context, StringRef digits, bool isNegative,
                    Type *type) {
  StringRef rest = digits;
  bool isHex = rest.consume_front("0x");
  if (rest.empty() ||
      !llvm::all_of(rest, isHex ? llvm::isHexDigit : llvm::isDigit))
    context.error(digits, digits.take_front(40) + " is not a number");

  // A hexadecimal literal gives the bits, so it may set the sign bit.
  runtime::Atom atom = strip(type)->atom;
  unsigned width = 8 * runtime::getSize(atom);
  bool isSigned = remora::isSigned(atom);
  uint64_t limit = isNegative ? uint64_t(isSigned) << (width - 1)
                              : llvm::maxUIntN(width - (isSigned && !isHex));
  uint64_t magnitude = 0;
  if (rest.getAsInteger(isHex ? 16 : 10, magnitude) || magnitude > limit)
    context.error(digits, (isNegative ? "-" : "") + digits.take_front(40) +
                              " does not fit in " + runtime::getName(atom));
  uint64_t bits = isNegative ? -magnitude : magnitude;
  return isSigned ? llvm::SignExtend64(bits, width) : int64_t(bits);
}

} // namespace remora::corefun
