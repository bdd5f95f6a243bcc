//===- Program.cpp - CoreFun source to the implicit dialect ---------------===//

#include "remora/Frontend/CoreFun/Program.h"
#include "Boundary.h"
#include "Emitter.h"
#include "Values.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "llvm/Support/FormatVariadic.h"

namespace remora::corefun {

struct Program::State {
  State(llvm::SourceMgr &sources, unsigned buffer, mlir::MLIRContext *mlir)
      : context(sources, mlir), scope(context), buffer(buffer) {}

  StringRef getText(unsigned id) const {
    return context.sources.getMemoryBuffer(id)->getBuffer();
  }
  /// Takes functions from their syntax to the core form.
  void compile(ArrayRef<Function *> functions);
  /// A function that gives `function` those of `texts` that are functions,
  /// which it removes, and takes the others.
  Function *bindFunctions(Function &function, SmallVector<StringRef> &texts);

  Context context;
  Scope scope;
  unsigned buffer;
  std::optional<Emitter> emitter;
};

namespace {
/// The type of one direction of a function, at some type arguments.
struct Signature {
  Signature(Context &context, const Function &function,
            ArrayRef<Type *> typeArguments, bool isInverse)
      : instantiate(context, function.typeParameters, typeArguments),
        result(instantiate(function.result)) {
    for (Type *parameter : function.parameters)
      parameters.push_back(instantiate(parameter));
    if (isInverse)
      std::swap(parameters.back(), result);
  }

  bool fits(Layout &layout, StringRef where) const {
    return layout.fits(result, where) &&
           llvm::all_of(parameters,
                        [&](Type *type) { return layout.fits(type, where); });
  }

  Substitution instantiate;
  SmallVector<Type *> parameters;
  Type *result;
};
} // namespace

Program::Program(std::unique_ptr<State> state) : state(std::move(state)) {}
Program::~Program() = default;

void Program::State::compile(ArrayRef<Function *> functions) {
  checkTypes(scope, functions);
  for (Function *function : functions)
    for (auto stage : {flatten, checkRelevance, applyFirstMatch})
      if (!context.hasFailed)
        stage(context, *function);
  if (!context.hasFailed)
    exhaustDomains(context, functions);
}

/// Remora infers a type parameter from the arguments of each use. One that they
/// do not have is `1`.
static std::vector<Type *>
getOpenArguments(Context &context, const Function &function, bool isInverse) {
  std::vector<Type *> given = function.parameters;
  if (isInverse)
    given.back() = function.result;
  if (!containsKind(function.parameters, Type::Parameter))
    given.clear();
  std::vector<Type *> arguments =
      makeUnknowns(context, function.typeParameters.size());
  forEachPart(given, [&](Type *node) {
    for (auto [parameter, argument] :
         llvm::zip(function.typeParameters, arguments))
      if (node == parameter)
        argument = parameter;
  });
  applyDefaults(context, arguments);
  return arguments;
}

static std::string findObstacle(const Function &function) {
  if (containsKind(function.parameters, Type::Function))
    return "takes a function";
  if (!function.constraints.empty())
    return "needs an instance of a class";
  if (containsKind(function.parameters, Type::Parameter) &&
      !isStraightforward(function))
    return "is polymorphic, and uses recursion, a class or a function ancilla";
  return "";
}

std::unique_ptr<Program> Program::load(llvm::SourceMgr &sources,
                                       unsigned buffer,
                                       mlir::MLIRContext *mlir) {
  mlir->loadDialect<RemoraDialect, mlir::func::FuncDialect>();
  auto state = std::make_unique<State>(sources, buffer, mlir);
  Context &context = state->context;
  Scope &scope = state->scope;
  Declarations *declarations = parse(context, state->getText(buffer));
  if (!context.hasFailed)
    scope.declareTypes(declarations->data);
  if (!context.hasFailed)
    scope.declareFunctions(*declarations);
  state->compile(scope.definitions);
  if (context.hasFailed)
    return nullptr;

  std::unique_ptr<Program> program(new Program(std::move(state)));
  for (auto [name, function] : scope.functions)
    program->definitions.push_back({name, function->describeType(),
                                    unsigned(function->parameters.size() - 1),
                                    findObstacle(*function)});
  return program;
}

Value Program::buildFunction(mlir::OpBuilder &ops, mlir::ModuleOp module,
                             StringRef name, bool isInverse) {
  Context &context = state->context;
  if (!state->emitter)
    state->emitter.emplace(context, module,
                           llvm::formatv("corefun.{0}.", state->buffer));
  Emitter &emitter = *state->emitter;
  Function &function = *state->scope.functions.lookup(name);
  std::vector<Type *> typeArguments =
      getOpenArguments(context, function, isInverse);
  Signature signature(context, function, typeArguments, isInverse);
  if (!signature.fits(emitter.layout, function.getName()))
    return nullptr;

  Builder &builder = emitter.builder;
  builder.ops.restoreInsertionPoint(ops.saveInsertionPoint());
  builder.loc = context.locate(function.getName());
  Boundary boundary(emitter.layout);
  auto types = llvm::map_to_vector(signature.parameters, [&](Type *type) {
    return boundary.getOuterType(type);
  });
  Value result = builder.function(types, [&](ValueRange outer) {
    SmallVector<Value> arguments;
    for (auto [type, value] : llvm::zip(signature.parameters, outer))
      boundary.collectSamples(type, value);
    for (auto [type, value] : llvm::zip(signature.parameters, outer))
      arguments.push_back(boundary.fromOuter(type, value));
    return boundary.toOuter(
        signature.result,
        emitter.call(function, typeArguments, isInverse, arguments));
  });
  return context.hasFailed ? nullptr : result;
}

Function *Program::State::bindFunctions(Function &function,
                                        SmallVector<StringRef> &texts) {
  StringRef name = function.getName();
  Expr *call = context.make(Expr{Expr::Name, name});
  FunctionDecl *decl = context.make(FunctionDecl{name});
  decl->clauses = {{name, {}, nullptr, call}};
  SmallVector<StringRef> values;
  for (auto [text, type] : llvm::zip(texts, function.parameters)) {
    if (isA(type, Type::Function)) {
      call->parts.push_back(parseExpression(context, text));
      continue;
    }
    Expr parameter{Expr::Name,
                   context.makeName("%" + Twine(values.size()), text)};
    call->parts.push_back(context.make(parameter));
    decl->clauses[0].patterns.push_back(context.make(parameter));
    values.push_back(text);
  }
  texts = values;
  Function *bound = scope.declare(*decl);
  compile(bound);
  return bound;
}

std::optional<Program::Application>
Program::buildApplication(StringRef name, bool isInverse,
                          ArrayRef<unsigned> buffers) {
  Context &context = state->context;
  Function *function = state->scope.functions.lookup(name);
  if (!function) {
    context.error(state->getText(state->buffer),
                  "there is no definition of " + name + " to run",
                  "name a function with --entry");
    return std::nullopt;
  }
  name = function->getName();
  auto texts = llvm::map_to_vector(
      buffers, [&](unsigned id) { return state->getText(id); });
  if (texts.size() != function->parameters.size())
    context.error(name,
                  name + " takes " +
                      countOf(function->parameters.size(), "value") +
                      ", but is given " + Twine(texts.size()),
                  "its type is " + function->describeType());
  else if (containsKind(function->parameters, Type::Function))
    function = state->bindFunctions(*function, texts);
  if (context.hasFailed)
    return std::nullopt;

  std::vector<Type *> typeArguments =
      makeUnknowns(context, function->typeParameters.size());
  Signature signature(context, *function, typeArguments, isInverse);
  std::vector<Constraint> constraints = function->constraints;
  for (Constraint &constraint : constraints)
    constraint.type = signature.instantiate(constraint.type);
  std::vector<int64_t> input =
      readValues(state->scope, texts, signature.parameters, constraints);
  applyDefaults(context, typeArguments);
  for (Constraint constraint : constraints)
    state->scope.require(constraint, {}, name);

  mlir::Location loc = context.locate(name);
  mlir::OwningOpRef<mlir::ModuleOp> module = mlir::ModuleOp::create(loc);
  Emitter emitter(context, *module, "corefun.");
  if (!signature.fits(emitter.layout, name))
    return std::nullopt;
  Builder &builder = emitter.builder;
  mlir::OpBuilder &ops = builder.ops;
  ops.setInsertionPointToEnd(module->getBody());
  auto vector = mlir::RankedTensorType::get({mlir::ShapedType::kDynamic},
                                            ops.getI64Type());
  auto entry = mlir::func::FuncOp::create(ops, loc, entryName,
                                          ops.getFunctionType(vector, {}));
  ops.setInsertionPointToEnd(entry.addEntryBlock());
  Value words = FromTensorOp::create(ops, loc, builder.unknown,
                                     entry.getArguments(), nullptr)
                    .getResult(0);

  Wire wire(emitter.layout);
  Value position = builder.integer(0);
  auto arguments = llvm::map_to_vector(signature.parameters, [&](Type *type) {
    return wire.read(type, words, position);
  });
  Value result = emitter.call(*function, typeArguments, isInverse, arguments);
  EmitOp::create(ops, loc, wire.write(signature.result, result),
                 /*is_result=*/true);
  mlir::func::ReturnOp::create(ops, loc);
  if (context.hasFailed)
    return std::nullopt;
  return Application{std::move(module), std::move(input),
                     [type = signature.result](ArrayRef<int64_t> output) {
                       return formatValue(type, output);
                     }};
}

} // namespace remora::corefun
