//===- Frame.cpp - Where in a nest the planner is -------------------------===//

#include "Frame.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;

namespace remora::offload {

bool mayFail(Operation *op) { return nest::holds<ext::CheckOp>(*op); }

bool isCostly(Operation *op) {
  return nest::holds<nest::ReduceOp, nest::ContractOp, nest::ScanOp, scf::ForOp,
                     scf::WhileOp>(*op);
}

Value Frame::findOnHost(Value value) {
  Operation *op = value.getDefiningOp();
  if (op != root && !nest::isDefinedIn(value, root))
    return value;
  if (!op)
    return hostIndices.lookup(value);
  if (op->getNumRegions() || !isPure(op) || lifted.contains(value))
    return nullptr;
  IRMapping operands;
  for (Value operand : op->getOperands()) {
    Value onHost = findOnHost(operand);
    if (!onHost)
      return nullptr;
    operands.map(operand, onHost);
  }
  return host.clone(*op, operands)
      ->getResult(cast<OpResult>(value).getResultNumber());
}

Values Frame::getOnHost(ValueRange values) {
  return llvm::map_to_vector(values, [&](Value value) {
    Value onHost = findOnHost(value);
    if (!onHost)
      device.refuse("the sizes of arrays inside it differ from cell to cell");
    return onHost ? onHost : host.placeholder(value.getType());
  });
}

Values Frame::getIndices() const {
  Values indices;
  for (const Level &level : levels)
    if (level.index)
      indices.push_back(level.index);
  return indices;
}

Values Frame::getHostExtents() const {
  Values extents;
  for (const Level &level : levels)
    if (level.index)
      extents.push_back(level.hostExtent);
  return extents;
}

Value Frame::countCells(ValueRange hostFactors) {
  Values factors = nest::concatenate(getHostExtents(), hostFactors);
  return factors.empty() ? host.constant(1) : host.count(factors);
}

Type Frame::getLiftedType(Type type) const {
  return nest::getArrayType(getElementTypeOrSelf(type),
                            std::max(1U, getRank() + nest::getRank(type)));
}

void Frame::lift(ValueRange values, ValueRange hostArrays) {
  for (auto [value, array] : llvm::zip(values, hostArrays))
    lifted[value] = {array, getRank()};
}

const DenseSet<Value> &Frame::getDependents(Value index) {
  auto [found, isNew] = dependents.try_emplace(index.getAsOpaquePointer());
  if (isNew)
    found->second = nest::findDependents(index);
  return found->second;
}

} // namespace remora::offload
