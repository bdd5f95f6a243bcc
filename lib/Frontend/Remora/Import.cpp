//===- Import.cpp - Remora source to the implicit dialect -----------------===//

#include "remora/Frontend/Remora/Import.h"
#include "ReferenceTranslator.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "remora/Dialect/Remora/IR/Library.h"
#include "remora/Frontend/Remora/Parameters.h"
#include "remora/Index/Ordinal.h"
#include "remora/Runtime/Console.h"

using namespace mlir;
using namespace remora;
using namespace remora::frontend;
using syntax::Node;

namespace {

/// Builds the module: the program's definitions, those of the library that they
/// need, and the entry function.
class Importer {
public:
  Importer(Program &program, SourceFile &mainFile, const ImportOptions &options)
      : program(program), mainFile(mainFile), options(options),
        builder(program.context), unknown(UnknownType::get(program.context)) {}

  OwningOpRef<ModuleOp> run(Location loc);

  /// The symbol of `definition`, which is queued if this is its first use.
  StringAttr operator()(Definition &definition);

private:
  /// What `build` gives, or `remora.invalid` in place of what it left behind.
  Value recover(Location loc, llvm::function_ref<Value()> build);
  void translateDefinition(Definition &definition);
  void translateQueued();
  void translateTopLevel();
  FnOp findFunction(Definition &callee);
  std::optional<std::vector<EntryInput>> getOwnInputs(Definition &callee);
  /// `sizes` are the positions in `inputs` of those that give a dimension.
  SmallVector<Value> addInputs(func::FuncOp entry, ArrayRef<EntryInput> inputs,
                               ArrayRef<int64_t> sizes, Location loc);
  SmallVector<Value> translateArguments(func::FuncOp entry, Definition &callee,
                                        Location loc);
  Value addStream(const EntryInput &input, int64_t number, Location loc);
  void translateCall(func::FuncOp entry);

  Program &program;
  SourceFile &mainFile;
  const ImportOptions &options;
  OpBuilder builder;
  Type unknown;
  ModuleOp module;
  llvm::StringSet<> symbols = {entryFunctionName};
  std::deque<Definition *> queue;
};

} // namespace

StringAttr Importer::operator()(Definition &definition) {
  if (definition.symbol)
    return definition.symbol;
  std::string name = definition.name.str();
  bool isNative = definition.file == &program.getLibrary();
  if (definition.file->isLibrary)
    name.insert(0, isNative ? StringRef(librarySymbolPrefix) : "reference.");
  // The names that the main file sees are kept for the definitions that it
  // sees.
  auto isReserved = [&] {
    Definition *owner = mainFile.visible.lookup(name);
    return owner && owner != &definition;
  };
  while (isReserved() || !symbols.insert(name).second)
    name += "_";
  definition.symbol = builder.getStringAttr(name);
  // A call in the reference syntax depends on how its callee is built.
  if (definition.file->isLibrary && !isNative)
    translateDefinition(definition);
  else
    queue.push_back(&definition);
  return definition.symbol;
}

Value Importer::recover(Location loc, llvm::function_ref<Value()> build) {
  Block *block = builder.getInsertionBlock();
  Operation *last = block->empty() ? nullptr : &block->back();
  if (Value value = build())
    return value;
  while (!block->empty() && &block->back() != last)
    block->back().erase();
  return InvalidOp::create(builder, loc, unknown);
}

void Importer::translateDefinition(Definition &definition) {
  SourceFile &file = *definition.file;
  const Node &form = *definition.form;
  if (definition.isAlias) {
    definition.term = ReferenceTranslator(program, file, form, builder, *this)
                          .translateOwnAlias();
    return;
  }
  OpBuilder::InsertionGuard guard(builder);
  Location loc = program.locate(form.text);
  builder.setInsertionPointToEnd(module.getBody());
  auto def = DefOp::create(builder, loc, definition.symbol.getValue(), nullptr,
                           unknown, nullptr);
  definition.op = def;
  def.setLibrary(file.isLibrary);
  if (mainFile.visible.lookup(definition.name) != &definition)
    def.setPrivate();
  if (definition.symbol != definition.name)
    def.setSourceName(definition.name);
  builder.createBlock(&def.getBody());
  YieldOp::create(
      builder, loc, recover(loc, [&] {
        if (definition.reversible)
          return program.buildReversible(definition, builder, module);
        if (file.syntax == Syntax::Reference)
          return ReferenceTranslator(program, file, form, builder, *this)
              .translateOwnValue();
        return Translator(program, file, builder, *this)
            .translateDefinition(form, def);
      }));
}

void Importer::translateQueued() {
  for (; !queue.empty(); queue.pop_front())
    translateDefinition(*queue.front());
}

/// Whether a top-level `form` of `file` is evaluated for its value.
static bool isExpression(const Node &form, const SourceFile &file) {
  StringRef head = form.getHead();
  return head != "import" &&
         (file.syntax == Syntax::Reference ? head != "def" && head != "entry"
                                           : head != "define");
}

void Importer::translateTopLevel() {
  auto nextDefinition = mainFile.definitions.begin();
  for (const Node &form : mainFile.forms) {
    Location loc = program.locate(form.text);
    if (isExpression(form, mainFile)) {
      Value value = recover(loc, [&] {
        if (mainFile.syntax == Syntax::Reference)
          return ReferenceTranslator(program, mainFile, form, builder, *this)
              .translate(form);
        return Translator(program, mainFile, builder, *this)
            .translateTopLevel(form);
      });
      EmitOp::create(builder, loc, value);
    } else if (mainFile.syntax == Syntax::Native &&
               nextDefinition != mainFile.definitions.end() &&
               (*nextDefinition)->form == &form) {
      // A value is computed where it is defined, whether or not it is used.
      StringAttr symbol = (*nextDefinition++)->symbol;
      if (form.children[1].kind == Node::Symbol)
        RefOp::create(builder, loc, unknown, symbol.getValue());
    }
  }
}

FnOp Importer::findFunction(Definition &callee) {
  Operation *op = module.lookupSymbol(callee.symbol);
  do
    op = getYielded(op->getRegion(0)).getDefiningOp();
  while (isa_and_present<TypeFnOp, IndexFnOp>(op));
  return dyn_cast_if_present<FnOp>(op);
}

std::optional<std::vector<EntryInput>>
Importer::getOwnInputs(Definition &callee) {
  FnOp function = findFunction(callee);
  if (!function)
    return std::nullopt;

  SmallVector<int64_t> sizes = findSizeParameters(function);
  std::vector<EntryInput> inputs;
  for (BlockArgument parameter : function.getBody().getArguments()) {
    EntryInput &input =
        inputs.emplace_back(EntryInput{runtime::Atom::Float, {}});
    auto type = dyn_cast<ArrayType>(parameter.getType());
    if (!type) {
      int64_t rank = (*function.getRanks())[parameter.getArgNumber()];
      if (rank == FnOp::wholeArray ||
          options.call == ImportOptions::Call::OnStreams)
        return std::nullopt;
      input.shape.resize(rank, ShapedType::kDynamic);
      continue;
    }
    std::optional<runtime::Atom> atom = asBaseAtom(type.getAtom());
    if (!atom || !type.getShape().hasKnownRank())
      return std::nullopt;
    input.atom = *atom;
    if (llvm::is_contained(sizes, parameter.getArgNumber()))
      continue;
    input.isStream = type.getShape().startsWith({getOmega()});
    Shape shape = type.getShape().dropFront(input.isStream);
    if (isInfinite(shape) || (input.isStream && !shape.asConstant()))
      return std::nullopt;
    for (const Letter &letter : shape.getLetters())
      input.shape.push_back(
          std::get<Dim>(letter).asConstant().value_or(ShapedType::kDynamic));
  }
  if (llvm::any_of(inputs, std::mem_fn(&EntryInput::isStream)) !=
      (options.call == ImportOptions::Call::OnStreams))
    return std::nullopt;
  return inputs;
}

SmallVector<Value> Importer::addInputs(func::FuncOp entry,
                                       ArrayRef<EntryInput> inputs,
                                       ArrayRef<int64_t> sizes, Location loc) {
  SmallVector<int64_t> sizeOperands;
  for (auto [position, input] : llvm::enumerate(inputs)) {
    if (input.isStream)
      continue;
    if (llvm::is_contained(sizes, int64_t(position)))
      sizeOperands.push_back(entry.getNumArguments());
    NamedAttrList attributes;
    attributes.set("remora.atom", builder.getStringAttr(
                                      StringRef(runtime::getName(input.atom))));
    if (input.exceedsInt)
      attributes.set("remora.adapts", builder.getStringAttr("exceeds_int"));
    else if (input.adapts)
      attributes.set("remora.adapts", builder.getUnitAttr());
    (void)entry.insertArgument(
        entry.getNumArguments(),
        RankedTensorType::get(input.shape,
                              getStorageType(program.context, input.atom)),
        attributes.getDictionary(program.context), loc);
  }
  SmallVector<Value> values;
  if (entry.getNumArguments())
    values =
        FromTensorOp::create(
            builder, loc, SmallVector<Type>(entry.getNumArguments(), unknown),
            entry.getArguments(), nullptr,
            sizeOperands.empty() ? nullptr
                                 : builder.getDenseI64ArrayAttr(sizeOperands))
            .getArrays();
  int64_t streamCount = 0;
  for (auto [position, input] : llvm::enumerate(inputs))
    if (input.isStream)
      values.insert(values.begin() + position,
                    addStream(input, streamCount++, loc));
  return values;
}

Value Importer::addStream(const EntryInput &input, int64_t number,
                          Location loc) {
  const Primitive &stream = getPrimitive(PrimitiveId::Stream);
  Term terms[] = {getAtomType(program.context, input.atom), Dim(number),
                  Shape::ofExtents(input.shape)};
  auto type = ArrayType::get(stream.instantiate(program.context, terms));
  return ApplyOp::create(builder, loc, unknown,
                         PrimitiveOp::create(builder, loc, type, stream, terms),
                         ValueRange());
}

SmallVector<Value> Importer::translateArguments(func::FuncOp entry,
                                                Definition &callee,
                                                Location loc) {
  SmallVector<int64_t> sizes = findSizeParameters(findFunction(callee)),
                       sizeInputs;
  // The input that each argument is, if that is an Int for a size parameter.
  DenseMap<size_t, size_t> inputOfArgument;
  for (auto [position, text] : llvm::enumerate(options.arguments)) {
    StringRef word = text;
    size_t number = 0;
    if (!llvm::is_contained(sizes, int64_t(position)) ||
        !word.consume_front("%") || word.getAsInteger(10, number) ||
        number >= options.inputs.size())
      continue;
    const EntryInput &input = options.inputs[number];
    if (input.atom != Atom::Int || !input.shape.empty() || input.isStream ||
        input.exceedsInt) {
      program.error(callee.form->text, "argument " + Twine(position + 1) +
                                           " of " + callee.name +
                                           " is a size, so it must be one Int");
      return {InvalidOp::create(builder, loc, unknown)};
    }
    sizeInputs.push_back(int64_t(number));
    inputOfArgument[position] = number;
  }

  Translator translator(program, program.getLibrary(), builder, *this);
  SmallVector<Value> inputs = addInputs(entry, options.inputs, sizeInputs, loc),
                     arguments;
  for (auto [position, text] : llvm::enumerate(options.arguments)) {
    SourceFile *file =
        program.loadText(text, "<argument " + Twine(position + 1) + ">");
    if (file && file->forms.size() != 1)
      program.error(callee.form->text,
                    "argument " + Twine(position + 1) + " is not one value");
    arguments.push_back(recover(loc, [&]() -> Value {
      if (!file || file->forms.size() != 1)
        return nullptr;
      if (inputOfArgument.contains(position))
        return inputs[inputOfArgument[position]];
      return translator.translateArgument(
          file->forms[0], inputs, llvm::is_contained(sizes, int64_t(position)));
    }));
  }
  return arguments;
}

void Importer::translateCall(func::FuncOp entry) {
  Definition *callee = mainFile.visible.lookup(options.callee);
  bool hasEntries = llvm::any_of(mainFile.definitions, [](Definition *own) {
    return own->form->getHead() == "entry";
  });
  bool isOptional =
      options.call != ImportOptions::Call::WithArguments ||
      (options.callee == "main" && options.arguments.empty() && !hasEntries);
  if (isOptional &&
      (!callee || (options.callee == "main" && callee->file != &mainFile)))
    return;
  if (!callee) {
    std::vector<std::string_view> names(mainFile.visible.keys().begin(),
                                        mainFile.visible.keys().end());
    llvm::sort(names);
    emitError(entry.getLoc())
        << "there is no definition of " << options.callee << " to run"
        << runtime::suggestName(options.callee, names);
    InvalidOp::create(builder, entry.getLoc(), unknown);
    return;
  }

  Location loc = program.locate(callee->form->text);
  SmallVector<Value> arguments;
  if (options.call != ImportOptions::Call::WithArguments) {
    std::optional<std::vector<EntryInput>> inputs = getOwnInputs(*callee);
    if (!inputs)
      return;
    arguments = addInputs(entry, *inputs,
                          findSizeParameters(findFunction(*callee)), loc);
  } else {
    arguments = translateArguments(entry, *callee, loc);
  }

  Value result =
      RefOp::create(builder, loc, unknown, callee->symbol.getValue());
  // An entry that is not written as a function, and is given nothing, is a
  // value.
  auto def = module.lookupSymbol<DefOp>(callee->symbol);
  if (def.isAbstraction() || !arguments.empty())
    result = ApplyOp::create(builder, loc, unknown, result, arguments);
  EmitOp::create(builder, loc, result, /*is_result=*/true);
}

OwningOpRef<ModuleOp> Importer::run(Location loc) {
  OwningOpRef<ModuleOp> owner = module = ModuleOp::create(loc);
  for (SourceFile *file : program.getFiles())
    for (Definition *definition : file->definitions)
      if (definition->isAlias)
        queue.push_back(definition);
      else
        (*this)(*definition);
  translateQueued();

  builder.setInsertionPointToEnd(module.getBody());
  auto entry = func::FuncOp::create(builder, loc, entryFunctionName,
                                    builder.getFunctionType({}, {}));
  builder.setInsertionPointToEnd(entry.addEntryBlock());
  if (options.runTopLevel)
    translateTopLevel();
  if (options.call != ImportOptions::Call::None)
    translateCall(entry);
  if (program.hasErrors())
    InvalidOp::create(builder, loc, unknown);
  bool isValid = entry.getOps<InvalidOp>().empty();
  func::ReturnOp::create(builder, loc);
  translateQueued();
  entry->moveBefore(module.getBody(), module.getBody()->end());
  return isValid || options.keepGoing ? std::move(owner) : nullptr;
}

OwningOpRef<ModuleOp> remora::importRemora(llvm::SourceMgr &sources,
                                           MLIRContext *context,
                                           const ImportOptions &options) {
  context->loadDialect<RemoraDialect, func::FuncDialect>();
  ImportedFiles ownFiles;
  Program program(sources, context,
                  options.importedFiles ? *options.importedFiles : ownFiles);
  SourceFile *mainFile = program.loadMain(options.syntax);
  if (!mainFile)
    return nullptr;
  StringRef text = sources.getMemoryBuffer(mainFile->buffer)->getBuffer();
  return Importer(program, *mainFile, options).run(program.locate(text));
}
