//===- Arguments.cpp - Data as an entry's arguments -----------------------===//

#include "remora/Driver/Arguments.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Driver/Compilation.h"
#include "remora/Runtime/Call.h"
#include "remora/Runtime/Files.h"
#include "remora/Runtime/Text.h"

using namespace remora;
using runtime::Data;

/// Beyond this, an array in the program's text would only slow the compiler.
static constexpr size_t maxLiteralBytes = 4096;

using FieldNames = std::vector<std::string>;

/// For each parameter of `callee`, its fields if it is written as records.
static std::vector<FieldNames> findRecordParameters(const Source &source,
                                                    const std::string &callee) {
  Compilation compilation(source);
  if (failed(compilation.import({.call = ImportOptions::Call::None})))
    return {};
  mlir::Operation *op = compilation.getModule().lookupSymbol<DefOp>(callee);
  while (mlir::isa_and_present<DefOp, TypeFnOp, IndexFnOp>(op))
    op = getYielded(op->getRegion(0)).getDefiningOp();
  auto function = mlir::dyn_cast_if_present<FnOp>(op);
  if (!function)
    return {};

  std::vector<FieldNames> parameters;
  for (mlir::Type type : function.getBody().getArgumentTypes()) {
    FieldNames &names = parameters.emplace_back();
    auto array = mlir::dyn_cast<ArrayType>(type);
    if (auto record =
            array ? mlir::dyn_cast<RecordType>(array.getAtom()) : nullptr) {

      for (mlir::StringAttr name : record.getNames())
        names.push_back(name.str());
    }
  }
  return parameters;
}

std::string remora::addInput(BoundEntry &entry, runtime::Value value,
                             bool adapts) {
  entry.options.inputs.push_back({value.atom, value.shape, adapts});
  entry.inputs.push_back(std::move(value));
  return "%" + std::to_string(entry.inputs.size() - 1);
}

/// An expression that lifts a record over the columns of a table.
static std::string addRecords(BoundEntry &entry, const Data &table) {
  std::string parameters, record, columns;
  for (auto [position, field, column] :
       llvm::enumerate(table.value.fieldNames, table.value.children)) {
    parameters += llvm::formatv("(column{0} 0)", position);
    record += llvm::formatv("({0} column{1})", field, position);
    columns += " " + addInput(entry, column, table.adapts);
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
  bool isIR = source.name.ends_with(".mlir");
  std::vector<FieldNames> fields;
  if (!isIR && llvm::any_of(words, mayBeTable))
    runtime::runOnLargeStack(
        [&] { fields = findRecordParameters(source, callee); });
  fields.resize(words.size());

  BoundEntry entry{
      {.call = ImportOptions::Call::WithArguments, .callee = callee}, {}};
  for (auto [position, word] : llvm::enumerate(words)) {
    runtime::Expected<Data> data =
        runtime::readArgument(word, position + 1, fields[position]);
    if (!data) {
      std::string name = llvm::formatv("<argument {0}>", position + 1);
      return Failure{Failure::Kind::Program,
                     formatMessage(data.getError(), {{name, word}}, inColour)};
    }
    entry.options.arguments.push_back(addArgument(entry, *data, !isIR));
  }
  return entry;
}
