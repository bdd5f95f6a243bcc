//===- Arguments.cpp - Data as an entry's arguments -----------------------===//

#include "remora/Driver/Arguments.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Driver/Compilation.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Call.h"

using namespace remora;
using runtime::Data;

/// Beyond this, an array in the program's text would only slow the compiler.
static constexpr size_t maxLiteralBytes = 4096;

using FieldNames = std::optional<std::vector<std::string>>;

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
      names.emplace();
      for (mlir::StringAttr name : record.getNames())
        names->push_back(name.str());
    }
  }
  return parameters;
}

/// Returns the input's name.
static std::string addInput(BoundEntry &entry, runtime::Value value,
                            bool adapts) {
  entry.options.inputs.push_back({value.atom, value.shape, adapts});
  entry.inputs.push_back(std::move(value));
  return "%" + std::to_string(entry.inputs.size() - 1);
}

/// A table has one atom type, so a column of integers may have come as floats.
static runtime::Value narrowToIntegers(runtime::Value column) {
  if (column.atom != runtime::Atom::Float)
    return column;
  llvm::ArrayRef numbers(runtime::getAtoms<double>(column), column.shape[0]);
  auto isWhole = [](double x) {
    return std::abs(x) < 0x1p53 && x == std::trunc(x) &&
           (x || !std::signbit(x));
  };
  if (!llvm::all_of(numbers, isWhole))
    return column;
  auto integers = runtime::allocateArray(runtime::Atom::Int, column.shape);
  if (!integers)
    return column;
  llvm::copy(numbers, runtime::getMutableAtoms<int64_t>(*integers));
  return *integers;
}

/// An expression that lifts a record over the columns that `fields` name.
static runtime::Expected<std::string>
addRecords(BoundEntry &entry, Data table, llvm::ArrayRef<std::string> fields) {
  const std::vector<std::string> &names = table.columnNames;
  table.value.shape = {table.value.shape[0], int64_t(names.size())};
  std::string parameters, record, columns;
  for (auto [position, field] : llvm::enumerate(fields)) {
    if (size_t count = llvm::count(names, field); count != 1)
      return runtime::Error{"",
                            llvm::formatv("the table has {0} column named {1}; "
                                          "its header names {2}",
                                          count ? "more than one" : "no", field,
                                          llvm::join(names, ", "))};
    auto column =
        copyColumn(table.value, llvm::find(names, field) - names.begin());
    if (!column)
      return column.getError();
    parameters += llvm::formatv("(column{0} 0)", position);
    record += llvm::formatv("({0} column{1})", field, position);
    columns += " " + addInput(entry, narrowToIntegers(*column), table.adapts);
  }
  return "((fn (" + parameters + ") {" + record + "})" + columns + ")";
}

Result<BoundEntry> remora::bindArguments(const Source &source,
                                         const std::string &callee,
                                         std::vector<Data> arguments) {
  std::vector<FieldNames> records;
  if (llvm::any_of(arguments, [](Data &d) { return !d.columnNames.empty(); }))
    runtime::runOnLargeStack(
        [&] { records = findRecordParameters(source, callee); });
  records.resize(arguments.size());

  BoundEntry entry;
  entry.options.call = ImportOptions::Call::WithArguments;
  entry.options.callee = callee;
  bool takesLiterals = !source.name.ends_with(".mlir");
  for (auto [position, data, fields] : llvm::enumerate(arguments, records)) {
    runtime::Expected<std::string> text = data.literal;
    bool isLiteral = takesLiterals && !data.literal.empty() &&
                     data.literal.size() <= maxLiteralBytes;
    if (fields && !data.columnNames.empty())
      text = addRecords(entry, data, *fields);
    else if (!isLiteral && data.value.kind == runtime::Value::Kind::Base)
      text = addInput(entry, data.value, data.adapts);
    if (!text)
      return Failure{
          Failure::Kind::Program,
          runtime::formatMessage({llvm::formatv("<argument {0}>", position + 1),
                                  text.getError().message})};
    entry.options.arguments.push_back(std::move(*text));
  }
  return entry;
}
