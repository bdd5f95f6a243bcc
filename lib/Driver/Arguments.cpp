//===- Arguments.cpp - Data as an entry's arguments -----------------------===//

#include "remora/Driver/Arguments.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Driver/Compilation.h"
#include "remora/Index/Ordinal.h"
#include "remora/Runtime/Call.h"
#include "remora/Runtime/Files.h"
#include "remora/Runtime/Text.h"

using namespace remora;
using runtime::Data;

/// Beyond this, an array in the program's text would only slow the compiler.
static constexpr size_t maxLiteralBytes = 4096;

namespace {
/// What a parameter's written type says about reading its argument.
struct WrittenParameter {
  runtime::WantedTable table;
  /// If it takes a stream: the items, with a negative extent for a variable.
  std::optional<EntryInput> stream;
};
} // namespace

static std::optional<EntryInput> describeStream(ArrayType type) {
  const Shape &shape = type.getShape();
  if (!shape.startsWith({getOmega()}) || !shape.hasKnownRank())
    return std::nullopt;
  EntryInput items{asBaseAtom(type.getAtom()).value_or(runtime::Atom::Float),
                   {}};
  for (size_t axis = 1; axis < shape.size(); ++axis)
    items.shape.push_back(shape.getDim(axis).asConstant().value_or(-1));
  return items;
}

FnOp remora::findWrittenFunction(mlir::ModuleOp module, llvm::StringRef name) {
  mlir::Operation *op = module.lookupSymbol<DefOp>(name);
  // Inference has yet to refuse names that stand for each other.
  llvm::SmallPtrSet<mlir::Operation *, 8> seen;
  while (op && seen.insert(op).second) {
    if (mlir::isa<DefOp, TypeFnOp, IndexFnOp>(op))
      op = getYielded(op->getRegion(0)).getDefiningOp();
    else if (mlir::isa<AnnotateOp, TypeAppOp, IndexAppOp>(op))
      op = op->getOperand(0).getDefiningOp();
    else if (auto ref = mlir::dyn_cast<RefOp>(op))
      op = module.lookupSymbol(ref.getDefinitionAttr());
  }
  return mlir::dyn_cast_if_present<FnOp>(op);
}

static runtime::WantedTable describeTable(ArrayType type) {
  auto record = mlir::dyn_cast<RecordType>(type.getAtom());
  if (!record)
    return {.atoms = {asBaseAtom(type.getAtom())}};
  runtime::WantedTable table;
  for (auto [name, field] : llvm::zip(record.getNames(), record.getFields())) {
    table.fields.push_back(name.str());
    table.atoms.push_back(asBaseAtom(field.getAtom()));
  }
  return table;
}

static std::vector<WrittenParameter> findParameters(const Source &source,
                                                    const std::string &callee) {
  Compilation compilation(source);
  if (failed(compilation.import({.call = ImportOptions::Call::None})))
    return {};
  FnOp function = findWrittenFunction(compilation.getModule(), callee);
  if (!function)
    return {};

  std::vector<WrittenParameter> parameters;
  for (mlir::Type type : function.getBody().getArgumentTypes()) {
    WrittenParameter &parameter = parameters.emplace_back();
    auto array = mlir::dyn_cast<ArrayType>(type);
    if (!array)
      continue;
    parameter.stream = describeStream(array);
    parameter.table = describeTable(array);
  }
  return parameters;
}

std::string remora::addInput(BoundEntry &entry, runtime::Value value,
                             bool adapts) {
  entry.options.inputs.push_back({value.atom, value.shape, adapts});
  entry.inputs.push_back(std::move(value));
  return "%" + std::to_string(entry.options.inputs.size() - 1);
}

/// `word` is `-`, or names a finite array whose items are all that will come.
static runtime::Expected<std::string> addStream(BoundEntry &entry,
                                                const EntryInput &items,
                                                const std::string &word,
                                                size_t position) {
  runtime::Expected<runtime::InputStream> stream = runtime::Error();
  if (word == "-")
    stream = runtime::streamStandardInput(items.atom, items.shape);
  else if (runtime::Expected<Data> data =
               runtime::readArgument(word, position, {.atoms = {items.atom}}))
    stream = runtime::streamArray(data->value, items.atom);
  else
    return data.getError();
  if (!stream)
    return stream.getError();
  entry.options.inputs.push_back(
      {.atom = items.atom, .shape = stream->getItemShape(), .isStream = true});
  entry.streams.push_back(std::move(*stream));
  return "%" + std::to_string(entry.options.inputs.size() - 1);
}

/// Whether `word` is as an infinite ordinal prints, or an array of them.
static bool spellsOrdinals(llvm::StringRef word) {
  llvm::SmallVector<llvm::StringRef> parts;
  llvm::SplitString(word, parts, " \t\n()[]0123456789");
  return llvm::is_contained(parts, "omega") &&
         llvm::all_of(parts, [](llvm::StringRef part) {
           return part == "omega" || part == "+" || part == "*" ||
                  part == "expt";
         });
}

/// An expression that lifts a record over the columns of a table.
static std::string addRecords(BoundEntry &entry, const Data &table) {
  std::string parameters, record, columns;
  for (auto [position, field, column] :
       llvm::enumerate(table.value.fieldNames, table.value.children)) {
    parameters += llvm::formatv("(column{0} 0)", position);
    record += llvm::formatv("({0} column{1})", field, position);
    columns +=
        " " + addInput(entry, column, column.atom != runtime::Atom::Bool);
  }
  return "((fn (" + parameters + ") {" + record + "})" + columns + ")";
}

static std::string addArgument(BoundEntry &entry, const Data &data,
                               bool takesLiterals) {
  if (data.value.kind != runtime::Value::Kind::Base)
    return data.literal.empty() ? addRecords(entry, data) : data.literal;
  if (takesLiterals && !data.literal.empty() &&
      data.literal.size() <= maxLiteralBytes)
    return data.literal;
  return addInput(entry, data.value, data.adapts);
}

Result<BoundEntry> remora::bindArguments(const Source &source,
                                         const std::string &callee,
                                         std::span<const std::string> words,
                                         bool inColour) {
  auto mayBeTable = [](const std::string &word) {
    return !runtime::looksLikeValue(word) && !word.ends_with(".npy");
  };
  bool isIR = llvm::StringRef(source.name).ends_with_insensitive(".mlir");
  llvm::StringRef text = source.text;
  std::vector<WrittenParameter> parameters;
  if (!isIR && (llvm::any_of(words, mayBeTable) || text.contains("omega") ||
                text.contains("ω")))
    runtime::runOnLargeStack(
        [&] { parameters = findParameters(source, callee); });
  parameters.resize(words.size());

  BoundEntry entry{
      {.call = ImportOptions::Call::WithArguments, .callee = callee}, {}};
  for (auto [position, word] : llvm::enumerate(words)) {
    runtime::Expected<std::string> argument = word;
    if (parameters[position].stream) {
      argument =
          addStream(entry, *parameters[position].stream, word, position + 1);
    } else if (isIR || !spellsOrdinals(word)) {
      runtime::Expected<Data> data =
          runtime::readArgument(word, position + 1, parameters[position].table);
      if (data)
        argument = addArgument(entry, *data, !isIR);
      else
        argument = data.getError();
    }
    if (!argument) {
      std::string name = llvm::formatv("<argument {0}>", position + 1);
      return Failure{
          Failure::Kind::Program,
          formatMessage(argument.getError(), {{name, word}}, inColour)};
    }
    entry.options.arguments.push_back(*argument);
  }
  return entry;
}
