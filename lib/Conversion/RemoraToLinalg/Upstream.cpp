//===- Upstream.cpp - The ops of remora_ext in upstream's terms -----------===//
//
// A loop becomes an `scf.for` with marks, and a builtin a call of a function
// with attributes. `ext::recoverOps` reads both back.
//
//===----------------------------------------------------------------------===//

#include "Items.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "remora/Dialect/RemoraExt/IR/RemoraExt.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace remora;
using namespace remora::conversion;

/// Marks the reads that give the parts of the item that a loop is at.
static Values markItem(Values item) {
  for (auto [number, part] : llvm::enumerate(item))
    part.getDefiningOp()->setAttr(
        ext::marks::item, Builder(part.getContext()).getI64IntegerAttr(number));
  return item;
}

/// Reads an element of a vector, with a mark that says what it is for.
static Value readAs(LocBuilder &builder, StringRef mark, Value vector,
                    Value position) {
  auto read = tensor::ExtractOp::create(builder, vector, position);
  read->setAttr(mark, builder.getUnitAttr());
  return read;
}

/// Marks `loop` as standing for `op`, and gives its results.
static Values markLoop(Operation *op, scf::ForOp loop) {
  loop->setAttr(
      ext::marks::loop,
      StringAttr::get(op->getContext(), op->getName().stripDialect()));
  return loop.getResults();
}

static Values expand(LocBuilder &builder, ext::ReduceOp op) {
  Items items(builder, op.getInputs());
  auto step = [&](Value position, ValueRange totals) {
    Values item = markItem(items.read(op.getInputs(), position));
    return inlineBody(builder, op.getCombine(), join(totals, item));
  };
  return markLoop(
      op, createItemLoop(builder, op.getInputs()[0], op.getSeeds(), step));
}

static Values expand(LocBuilder &builder, ext::ScanOp op) {
  Items items(builder, op.getInputs()), outputs(builder, op.getInits());
  size_t count = op.getNumResults();
  auto combine = [&](Value position, ValueRange totals) -> Values {
    Values item = markItem(items.read(op.getInputs(), position));
    Value isFirst = arith::CmpIOp::create(builder, arith::CmpIPredicate::eq,
                                          position, createIndex(builder, 0));
    auto choice =
        scf::IfOp::create(builder, totals.getTypes(), isFirst,
                          /*addThenBlock=*/true, /*addElseBlock=*/true);
    OpBuilder::InsertionGuard guard(builder);
    builder.setInsertionPointToEnd(choice.thenBlock());
    scf::YieldOp::create(builder, item);
    builder.setInsertionPointToEnd(choice.elseBlock());
    scf::YieldOp::create(
        builder, inlineBody(builder, op.getCombine(), join(totals, item)));
    return choice.getResults();
  };
  auto step = [&](Value position, ValueRange state) {
    Values next = combine(position, state.take_front(count));
    return join(next, outputs.write(next, state.drop_front(count), position));
  };
  Values carried = markLoop(
      op, createItemLoop(builder, op.getInits()[0],
                         join(op.getAccumulators(), op.getInits()), step));
  return ValueRange(carried).drop_front(count);
}

static Values expand(LocBuilder &builder, ext::ScatterOp op) {
  Items items(builder, op.getInputs()), targets(builder, op.getDestinations());
  Value length = builder.createOrFold<arith::IndexCastOp>(
      builder.getI64Type(), getLength(builder, op.getDestinations()[0]));
  auto step = [&](Value number, ValueRange destinations) {
    Value wanted =
        readAs(builder, ext::marks::position, op.getPositions(), number);
    Values item = markItem(items.read(op.getInputs(), number));
    ext::CheckOp::create(
        builder,
        arith::CmpIOp::create(builder, arith::CmpIPredicate::ult, wanted,
                              length),
        ValueRange{wanted, length}, ext::ScatterOp::outOfRangeMessage);
    Value position =
        arith::IndexCastOp::create(builder, builder.getIndexType(), wanted);
    Values old = targets.read(destinations, position);
    return targets.write(inlineBody(builder, op.getCombine(), join(old, item)),
                         destinations, position);
  };
  return markLoop(op, createItemLoop(builder, op.getPositions(),
                                     op.getDestinations(), step));
}

static Values expand(LocBuilder &builder, ext::FilterOp op) {
  Value length = getLength(builder, op.getMask());
  Values initial = {createIndex(builder, 0)};
  for (Type type : op.getKept().getTypes())
    initial.push_back(tensor::EmptyOp::create(builder, type, length));
  Items items(builder, op.getInputs());
  auto step = [&](Value position, ValueRange state) {
    Value isKept = readAs(builder, ext::marks::mask, op.getMask(), position);
    Values written = items.write(markItem(items.read(op.getInputs(), position)),
                                 state.drop_front(), state[0]);
    Value kept =
        arith::IndexCastUIOp::create(builder, builder.getIndexType(), isKept);
    Value count = arith::AddIOp::create(builder, state[0], kept);
    return join(count, written);
  };
  Values results =
      markLoop(op, createItemLoop(builder, op.getMask(), initial, step));
  OpFoldResult start = builder.getIndexAttr(0),
               stride = builder.getIndexAttr(1);
  for (Value &kept : llvm::drop_begin(results))
    kept = tensor::ExtractSliceOp::create(builder, kept, ArrayRef(start),
                                          ArrayRef<OpFoldResult>{results[0]},
                                          ArrayRef(stride));
  return results;
}

namespace {
/// Declares each builtin once for each type and set of details.
class BuiltinDeclarations {
public:
  explicit BuiltinDeclarations(ModuleOp module) : symbols(module) {}

  Values call(LocBuilder &builder, Operation *op) {
    FunctionType type =
        builder.getFunctionType(op->getOperandTypes(), op->getResultTypes());
    DictionaryAttr details = ext::describeBuiltin(op);
    func::FuncOp &callee = declared[{type, details}];
    if (!callee)
      callee = declare(op, type, details);
    return func::CallOp::create(builder, callee, op->getOperands())
        .getResults();
  }

private:
  func::FuncOp declare(Operation *op, FunctionType type,
                       DictionaryAttr details) {
    auto function = func::FuncOp::create(
        op->getLoc(), ("remora." + op->getName().stripDialect()).str(), type,
        details.getValue());
    function.setPrivate();
    symbols.insert(function);
    if (auto check = dyn_cast<ext::CheckOp>(op)) {
      auto builder =
          LocBuilder::atBlockEnd(op->getLoc(), function.addEntryBlock());
      cf::AssertOp::create(builder, function.getArgument(0),
                           check.getMessageAttr());
      func::ReturnOp::create(builder);
    }
    return function;
  }

  SymbolTable symbols;
  DenseMap<std::pair<Type, Attribute>, func::FuncOp> declared;
};
} // namespace

void conversion::expandExtOps(ModuleOp module) {
  module.walk([](Operation *op) {
    llvm::TypeSwitch<Operation *>(op)
        .Case<ext::ReduceOp, ext::ScanOp, ext::ScatterOp, ext::FilterOp>(
            [](auto loop) {
              replaceWith(loop, [&](LocBuilder &builder) {
                return expand(builder, loop);
              });
            });
  });
  BuiltinDeclarations builtins(module);
  module.walk([&](Operation *op) {
    if (op->hasTrait<ext::Builtin>())
      replaceWith(
          op, [&](LocBuilder &builder) { return builtins.call(builder, op); });
  });
}
