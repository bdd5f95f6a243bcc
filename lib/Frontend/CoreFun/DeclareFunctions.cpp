//===- DeclareFunctions.cpp - Signatures, classes and instances -----------===//

#include "Scope.h"
#include "remora/Syntax/Spelling.h"

namespace remora::corefun {

static constexpr unsigned maxInstanceDepth = 64;

std::string Function::describeType() const {
  std::string text;
  for (const Constraint &constraint : constraints)
    text += constraint.required->name.str() + " " + toText(constraint.type) +
            (&constraint == &constraints.back() ? " => " : ", ");
  for (Type *ancilla : ArrayRef(parameters).drop_back())
    text += toText(ancilla) + " -> ";
  return text + toText(parameters.back()) + " <-> " + toText(result);
}

std::pair<const Instance *, std::vector<Type *>> Class::find(Context &context,
                                                             Type *type) const {
  for (const Instance &instance : instances) {
    std::vector<Type *> arguments =
        makeUnknowns(context, instance.typeParameters.size());
    Substitution open(context, instance.typeParameters, arguments);
    if (unify(open(instance.type), type)) {
      applyDefaults(context, arguments);
      return {&instance, arguments};
    }
  }
  return {};
}

void Scope::require(Constraint wanted, ArrayRef<Constraint> given,
                    StringRef where, unsigned depth) {
  if (context.hasFailed || llvm::any_of(given, [&](const Constraint &known) {
        return known.required == wanted.required &&
               unify(known.type, wanted.type);
      }))
    return;
  StringRef name = wanted.required->name;
  auto [instance, arguments] = wanted.required->find(context, wanted.type);
  if (!instance || depth > maxInstanceDepth)
    return context.error(where,
                         "there is no instance of " + name + " for " +
                             toText(wanted.type),
                         isA(wanted.type, Type::Parameter)
                             ? "start the function's type with `" + name.str() +
                                   " " + toText(wanted.type) + " =>`"
                             : "");
  Substitution instantiate(context, instance->typeParameters, arguments);
  for (auto [required, type] : instance->constraints)
    require({required, instantiate(type)}, given, where, depth + 1);
}

void Scope::bindParameters(ArrayRef<StringRef> names, TypeScope &scope,
                           std::vector<Type *> &parameters) {
  for (StringRef name : names) {
    if (llvm::is_contained(llvm::make_first_range(scope.variables), name))
      context.error(name, "the type variable " + name + " is bound twice");
    parameters.push_back(context.make(Type{Type::Parameter, {}, name}));
    scope.variables.emplace_back(name, parameters.back());
  }
}

Class *Scope::findClass(StringRef name) {
  if (!classes.contains(name))
    context.error(
        name, "unknown class " + name +
                  syntax::askIfMeant(name, llvm::to_vector(classes.keys())));
  return &classes[name];
}

std::vector<Constraint> Scope::resolve(ArrayRef<ConstraintExpr> written,
                                       TypeScope &scope) {
  std::vector<Constraint> constraints;
  for (auto [name, type] : written)
    constraints.push_back({findClass(name), resolve(*type, scope)});
  return constraints;
}

Function *Scope::declare(FunctionDecl &decl) {
  Function *function = context.make(Function{&decl});
  TypeScope scope;
  bindParameters(decl.typeVariables, scope, function->typeParameters);
  std::vector<TypeExpr *> written = decl.parameters;
  TypeExpr *result = decl.result;
  if (written.empty()) {
    for (Expr *pattern : decl.clauses[0].patterns) {
      written.push_back(
          pattern->kind == Expr::Annotated ? pattern->written
          : pattern->kind == Expr::Unit
              ? context.make(TypeExpr{TypeExpr::Unit, pattern->text})
              : nullptr);
      if (!written.back() && !decl.typeVariables.empty())
        context.error(pattern->text, "this parameter needs a type, since " +
                                         decl.name + " has type parameters");
    }
  } else {
    if (decl.typeVariables.empty())
      scope.implicit = &function->typeParameters;
    if (!result && !decl.clauses.empty() &&
        decl.clauses[0].patterns.size() + 1 == written.size()) {
      result = written.back();
      written.pop_back();
    }
  }

  for (TypeExpr *&type : written)
    function->parameters.push_back(
        type ? resolve(*type, scope, /*isAncilla=*/&type != &written.back())
             : makeType(context, Type::Unknown));
  function->result =
      result ? resolve(*result, scope) : makeType(context, Type::Unknown);
  function->isDeclared = result;
  function->constraints = resolve(decl.constraints, scope);
  function->explicitCount = function->typeParameters.size();
  return function;
}

void Scope::addFunction(Function *function) {
  StringRef name = function->getName();
  if (!functions.insert({name, function}).second)
    context.error(name, name + " is defined twice",
                  "a signature and its clauses must follow one another");
}

void Scope::declareClass(ClassDecl &decl) {
  Class &owner = classes[decl.head.className];
  for (FunctionDecl &member : decl.members) {
    member.constraints.insert(member.constraints.begin(), decl.head);
    Function *operation = declare(member);
    if (!operation->isDeclared)
      context.error(member.name, "the type of " + member.name +
                                     " needs a result, after `<->`");
    std::vector<Type *> &parameters = operation->typeParameters;
    auto own = llvm::find_if(parameters, [&](Type *type) {
      return type->name == decl.head.type->text;
    });
    if (own != parameters.end())
      std::rotate(parameters.begin(), own, own + 1);
    operation->owner = &owner;
    owner.operations.push_back(operation);
    addFunction(operation);
  }
}

void Scope::declareInstance(ClassDecl &decl) {
  StringRef className = decl.head.className;
  Class &owner = *findClass(className);
  Instance instance{};
  TypeScope scope{{}, &instance.typeParameters};
  instance.type = resolve(*decl.head.type, scope);
  scope.implicit = nullptr;
  instance.constraints = resolve(decl.constraints, scope);
  auto open = [&](const Instance &opened) {
    return Substitution(context, opened.typeParameters,
                        makeUnknowns(context, opened.typeParameters.size()))(
        opened.type);
  };
  for (const Instance &other : owner.instances) {
    if (unify(open(other), open(instance)))
      context.error(className, "this overlaps the instance of " + className +
                                   " for " + toText(other.type));
  }

  for (FunctionDecl &member : decl.members) {
    Function *operation = functions.lookup(member.name);
    if (!operation || operation->owner != &owner)
      return context.error(
          member.name, member.name + " is not an operation of " + className);
    Substitution instantiate(context, operation->typeParameters[0],
                             instance.type);
    Function *function =
        context.make(Function{&member, instance.typeParameters});
    llvm::append_range(function->typeParameters,
                       llvm::drop_begin(operation->typeParameters));
    function->explicitCount = function->typeParameters.size();
    function->constraints = instance.constraints;
    for (auto [required, type] : llvm::drop_begin(operation->constraints))
      function->constraints.push_back({required, instantiate(type)});
    for (Type *parameter : operation->parameters)
      function->parameters.push_back(instantiate(parameter));
    function->result = instantiate(operation->result);
    function->isDeclared = true;
    definitions.push_back(function);
    if (!instance.operations.insert({member.name, function}).second)
      context.error(member.name, member.name + " is defined twice");
  }
  for (Function *operation : owner.operations)
    if (!instance.operations.contains(operation->getName()))
      context.error(className,
                    "this instance does not define " + operation->getName());
  owner.instances.push_back(std::move(instance));
}

void Scope::declareFunctions(Declarations &declarations) {
  for (ClassDecl &decl : declarations.classes) {
    StringRef name = decl.head.className;
    if (!classes.insert({name, Class{name}}).second)
      context.error(name, "the class " + name + " is defined twice");
  }
  for (ClassDecl &decl : declarations.classes)
    declareClass(decl);
  for (FunctionDecl &decl : declarations.functions) {
    definitions.push_back(declare(decl));
    addFunction(definitions.back());
  }
  for (ClassDecl &decl : declarations.instances)
    if (!context.hasFailed)
      declareInstance(decl);
  for (Function *function : definitions)
    if (function->decl->clauses.empty())
      context.error(function->getName(),
                    function->getName() + " has a signature, but no clauses");
}

} // namespace remora::corefun
