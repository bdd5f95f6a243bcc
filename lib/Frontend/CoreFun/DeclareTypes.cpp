//===- DeclareTypes.cpp - Variants, records and written types -------------===//

#include "Scope.h"
#include "remora/Syntax/Spelling.h"
#include "llvm/ADT/StringSet.h"

namespace remora::corefun {

/// How often a type may be needed at new arguments inside its own definition.
static constexpr long maxReentries = 6;
static constexpr size_t maxExpansions = 100000;

static std::optional<runtime::Atom> findIntegerAtom(StringRef name) {
  std::optional<runtime::Atom> atom = runtime::findAtom(name);
  return atom <= runtime::Atom::U8 ? atom : std::nullopt;
}

Scope::Scope(Context &context) : context(context) {
  for (auto [position, type] : llvm::enumerate(integerTypes))
    type = context.make(
        Type{.kind = Type::Integer, .atom = runtime::Atom(position)});
}

bool Scope::reaches(const DataDecl &from, const DataDecl &goal,
                    llvm::SmallPtrSetImpl<const DataDecl *> &seen) {
  SmallVector<const TypeExpr *> work;
  if (from.alias)
    work.push_back(from.alias);
  for (const DataDecl::Alternative &alternative : from.alternatives)
    llvm::append_range(work, alternative.fields);
  while (!work.empty()) {
    const TypeExpr *type = work.pop_back_val();
    llvm::append_range(work, type->parts);
    const DataDecl *data =
        type->kind == TypeExpr::Name ? dataTypes.lookup(type->text) : nullptr;
    if (data == &goal ||
        (data && seen.insert(data).second && reaches(*data, goal, seen)))
      return true;
  }
  return false;
}

void Scope::declareTypes(std::deque<DataDecl> &all) {
  for (DataDecl &data : all)
    if (!dataTypes.try_emplace(data.name, &data).second)
      context.error(data.name, "the type " + data.name + " is defined twice");
  dataTypes.try_emplace("Bool", &boolDecl);

  for (DataDecl &data : all) {
    // `type Word = I32` names a type, and does not make a constructor.
    StringRef head =
        data.alternatives.size() == 1 ? data.alternatives[0].name : data.name;
    if (head != data.name &&
        (dataTypes.contains(head) || findIntegerAtom(head))) {
      data.alias = context.make(
          TypeExpr{TypeExpr::Name, head, data.alternatives[0].fields});
      data.alternatives.clear();
    }
    for (auto [position, alternative] : llvm::enumerate(data.alternatives))
      if (!constructors.insert({alternative.name, {&data, position}}).second)
        context.error(alternative.name, "the constructor " + alternative.name +
                                            " is defined twice");
    llvm::StringSet<> names;
    for (StringRef name :
         llvm::concat<StringRef>(data.labels, data.typeVariables))
      if (!names.insert(name).second)
        context.error(name, name + " appears twice in " + data.name);
  }
  constructors.insert({"True", {&boolDecl, 0}});
  constructors.insert({"False", {&boolDecl, 1}});

  for (DataDecl &data : all) {
    llvm::SmallPtrSet<const DataDecl *, 8> seen;
    data.isRecursive = reaches(data, data, seen);
  }
  for (DataDecl &data : all)
    instantiate(data);
}

Scope::Constructor Scope::findConstructor(StringRef name) {
  Constructor constructor = constructors.lookup(name);
  if (!constructor.data)
    context.error(name, "unknown constructor " + name +
                            syntax::askIfMeant(
                                name, llvm::to_vector(constructors.keys())));
  return constructor;
}

Type *Scope::instantiate(const DataDecl &data) {
  return apply(data, makeUnknowns(context, data.typeVariables.size()));
}

/// `a * b * c` is `a * (b * c)`, and so with sums.
static Type *makeChain(Context &context, Type::Kind kind,
                       ArrayRef<Type *> items) {
  if (items.size() <= 1)
    return items.empty() ? makeType(context, Type::Unit) : items[0];
  return makeType(context, kind,
                  {items[0], makeChain(context, kind, items.drop_front())});
}

Type *Scope::apply(const DataDecl &data, ArrayRef<Type *> arguments) {
  // Only the applications of one expansion are looked up, to close its cycles.
  if (expanding.empty())
    applications.clear();
  for (Type *known : applications[&data])
    if (ArrayRef(known->parts).drop_front() == arguments)
      return known;
  if (llvm::count(expanding, &data) > maxReentries ||
      applications[&data].size() * applications[&data].size() > maxExpansions)
    context.error(data.name, "limit: " + data.name +
                                 " contains itself at ever larger types");
  if (context.hasFailed)
    return makeType(context, Type::Unknown);

  auto makeName = [&](Type *meaning) {
    Type *named = makeType(context, Type::Named, meaning);
    llvm::append_range(named->parts, arguments);
    named->data = &data;
    return named;
  };
  Type *inner = makeName(nullptr), *outer = inner;
  if (data.isRecursive) {
    inner->isUnrolled = true;
    outer = makeName(context.make(Type{Type::Recursive, {inner}, "'x"}));
  }
  applications[&data].push_back(outer);

  TypeScope scope;
  for (auto [name, argument] : llvm::zip(data.typeVariables, arguments))
    scope.variables.emplace_back(name, argument);
  expanding.push_back(&data);
  SmallVector<Type *> alternatives;
  for (const DataDecl::Alternative &alternative : data.alternatives)
    alternatives.push_back(
        makeChain(context, Type::Product,
                  llvm::map_to_vector(alternative.fields, [&](TypeExpr *field) {
                    return resolve(*field, scope);
                  })));
  inner->parts[0] = data.alias ? resolve(*data.alias, scope)
                               : makeChain(context, Type::Sum, alternatives);
  expanding.pop_back();
  return outer;
}

Type *Scope::resolveName(const TypeExpr &written, TypeScope &scope) {
  StringRef name = written.text;
  auto takes = [&](size_t count) {
    if (written.parts.size() != count)
      context.error(name, name + " takes " + countOf(count, "type argument") +
                              ", but is given " + Twine(written.parts.size()));
    return written.parts.size() == count;
  };
  for (auto [variable, type] : llvm::reverse(scope.variables))
    if (variable == name && takes(0))
      return type;

  if (written.kind == TypeExpr::Variable) {
    if (!scope.implicit) {
      context.error(name, "the type variable " + name + " is not in scope",
                    "list it after the name that is being defined");
      return makeType(context, Type::Unknown);
    }
    Type *parameter = context.make(Type{Type::Parameter, {}, name});
    scope.implicit->push_back(parameter);
    // The front is outside any recursive type that is being read.
    scope.variables.insert(scope.variables.begin(), {name, parameter});
    return parameter;
  }
  if (const DataDecl *data = dataTypes.lookup(name)) {
    if (takes(data->typeVariables.size()))
      return apply(*data,
                   llvm::map_to_vector(written.parts, [&](TypeExpr *argument) {
                     return resolve(*argument, scope);
                   }));
  } else if (auto atom = findIntegerAtom(name); atom && takes(0)) {
    return integerTypes[size_t(*atom)];
  }
  SmallVector<StringRef> known = {"Int", "I32", "U8"};
  llvm::append_range(known, dataTypes.keys());
  context.error(name, "unknown type " + name + syntax::askIfMeant(name, known));
  return makeType(context, Type::Unknown);
}

Type *Scope::resolve(const TypeExpr &written, TypeScope &scope,
                     bool isAncilla) {
  auto resolveBoth = [&](Type::Kind kind) {
    return makeType(
        context, kind,
        {resolve(*written.parts[0], scope), resolve(*written.parts[1], scope)});
  };
  switch (written.kind) {
  case TypeExpr::Unit:
    return makeType(context, Type::Unit);
  case TypeExpr::Variable:
  case TypeExpr::Name:
    return resolveName(written, scope);
  case TypeExpr::Sum:
    return resolveBoth(Type::Sum);
  case TypeExpr::Product:
    return resolveBoth(Type::Product);
  case TypeExpr::Function:
    if (!isAncilla)
      context.error(written.text, "only an ancilla may be a function",
                    "the ancillae are the parameters before the last");
    return resolveBoth(Type::Function);
  case TypeExpr::Recursive:
    break;
  }
  Type *recursive = context.make(Type{Type::Recursive, {}, written.text});
  scope.variables.emplace_back(written.text, recursive);
  recursive->parts = {resolve(*written.parts[0], scope)};
  scope.variables.pop_back();
  return recursive;
}

} // namespace remora::corefun
