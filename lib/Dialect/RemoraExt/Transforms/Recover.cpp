//===- Recover.cpp - From the linalg form back to remora_ext --------------===//
//
// Only stored or foreign IR comes this way. Other passes may have changed it
// since it was marked, so no mark is trusted further than it can be checked.
//
//===----------------------------------------------------------------------===//

#include "remora/Dialect/RemoraExt/Transforms/Recover.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/Transforms/RegionUtils.h"
#include "remora/Dialect/RemoraExt/IR/RemoraExt.h"

using namespace mlir;
using namespace remora;

using Values = SmallVector<Value>;

/// Whether `offsets` start at `position`, with `item` taking all other axes.
static bool isItemAt(ArrayRef<OpFoldResult> offsets, Value position,
                     Value item) {
  auto slice = dyn_cast<RankedTensorType>(item.getType());
  return offsets.size() == size_t(1 + (slice ? slice.getRank() : 0)) &&
         offsets[0] == OpFoldResult(position) &&
         llvm::all_of(offsets.drop_front(), isZeroInteger);
}

/// The tensor whose item at `position` is `item`, if there is one.
static Value findSource(Value item, Value position) {
  if (auto read = item.getDefiningOp<tensor::ExtractOp>())
    return llvm::equal(read.getIndices(), ValueRange(position))
               ? read.getTensor()
               : Value();
  auto slice = item.getDefiningOp<tensor::ExtractSliceOp>();
  return slice && isItemAt(slice.getMixedOffsets(), position, item)
             ? slice.getSource()
             : Value();
}

/// The item that `written` puts at `position` of `tensor`, if it does that.
static Value findWritten(Value written, Value tensor, Value position) {
  if (auto write = written.getDefiningOp<tensor::InsertOp>())
    return write.getDest() == tensor &&
                   llvm::equal(write.getIndices(), ValueRange(position))
               ? write.getScalar()
               : Value();
  auto slice = written.getDefiningOp<tensor::InsertSliceOp>();
  return slice && slice.getDest() == tensor &&
                 isItemAt(slice.getMixedOffsets(), position, slice.getSource())
             ? slice.getSource()
             : Value();
}

/// Whether `value` is plainly the length of `tensor`.
static bool isLength(Value value, Value tensor) {
  auto type = cast<RankedTensorType>(tensor.getType());
  if (!type.isDynamicDim(0))
    return isConstantIntValue(value, type.getDimSize(0));
  if (auto dim = value.getDefiningOp<tensor::DimOp>();
      dim && dim.getSource() == tensor)
    return dim.getConstantIndex() == 0;
  if (auto empty = tensor.getDefiningOp<tensor::EmptyOp>())
    return empty.getDynamicSize(0) == value;
  if (auto slice = tensor.getDefiningOp<tensor::ExtractSliceOp>())
    return slice.getSizes().front() == value;
  if (auto retyped = tensor.getDefiningOp<tensor::CastOp>())
    return isa<RankedTensorType>(retyped.getSource().getType()) &&
           isLength(value, retyped.getSource());
  auto maker = tensor.getDefiningOp<DestinationStyleOpInterface>();
  return maker &&
         isLength(value, maker.getTiedOpOperand(cast<OpResult>(tensor))->get());
}

namespace {

/// The ops of a loop that combine two items.
struct Operator {
  Block *block;
  Values left, right, results;
  /// The ops of `block` that read, check and write for the loop.
  DenseSet<Operation *> scaffolding = {};

  /// Whether it needs no value of `loop` but the two items.
  bool standsAlone(scf::ForOp loop) const {
    auto isKnown = [&](Value value) {
      Operation *op = value.getDefiningOp();
      return loop.isDefinedOutsideOfLoop(value) ||
             llvm::is_contained(left, value) ||
             llvm::is_contained(right, value) ||
             (op && op->getBlock() == block && !scaffolding.contains(op));
    };
    SetVector<Value> needed(results.begin(), results.end());
    for (Operation &op : block->without_terminator()) {
      if (scaffolding.contains(&op))
        continue;
      needed.insert_range(op.getOperands());
      getUsedValuesDefinedAbove(op.getRegions(), needed);
    }
    return llvm::equal(ValueRange(left).getTypes(),
                       ValueRange(right).getTypes()) &&
           llvm::all_of(needed, isKnown);
  }

  void copyTo(Region &combine) const {
    OpBuilder builder(combine.getContext());
    Block *copy = builder.createBlock(&combine);
    IRMapping mapping;
    for (Value part : llvm::concat<const Value>(left, right))
      mapping.map(part, copy->addArgument(part.getType(), part.getLoc()));
    for (Operation &op : block->without_terminator())
      if (!scaffolding.contains(&op))
        builder.clone(op, mapping);
    ext::YieldOp::create(builder, combine.getLoc(),
                         llvm::map_to_vector(results, [&](Value result) {
                           return mapping.lookupOrDefault(result);
                         }));
  }
};

class MarkedLoop {
public:
  explicit MarkedLoop(scf::ForOp loop)
      : loop(loop), builder(loop.getLoc(), loop),
        state(loop.getRegionIterArgs()), next(loop.getYieldedValues()) {}

  /// Returns whether the loop was replaced.
  bool recover(StringRef kind) {
    if (!isZeroInteger(loop.getLowerBound()) || !isOneInteger(loop.getStep()) ||
        !findItems())
      return false;
    return kind == "reduce"   ? recoverReduce()
           : kind == "scan"   ? recoverScan()
           : kind == "filter" ? recoverFilter()
                              : kind == "scatter" && recoverScatter();
  }

private:
  /// The tensor from outside the loop that `read` takes each step's item of.
  Value findInput(Operation *read) {
    Value source = read && read->getNumResults() == 1
                       ? findSource(read->getResult(0), loop.getInductionVar())
                       : nullptr;
    return source && loop.isDefinedOutsideOfLoop(source) ? source : nullptr;
  }

  Operation *findMarked(StringRef mark) {
    auto found = llvm::find_if(*loop.getBody(),
                               [&](Operation &op) { return op.hasAttr(mark); });
    return found == loop.getBody()->end() ? nullptr : &*found;
  }

  bool findItems() {
    for (Operation &op : *loop.getBody()) {
      auto number = op.getAttrOfType<IntegerAttr>(ext::marks::item);
      if (!number)
        continue;
      if (number.getValue() != items.size() ||
          !inputs.emplace_back(findInput(&op)))
        return false;
      items.push_back(op.getResult(0));
      reads.insert(&op);
    }
    return !items.empty();
  }

  bool covers(Value tensor) { return isLength(loop.getUpperBound(), tensor); }

  bool testsForFirstStep(Value condition) {
    auto test = condition.getDefiningOp<arith::CmpIOp>();
    return test && test.getPredicate() == arith::CmpIPredicate::eq &&
           test.getLhs() == loop.getInductionVar() &&
           isZeroInteger(test.getRhs());
  }

  /// Whether the first thing that the loop carries counts the steps at which
  /// `flag` is set.
  bool counts(Value flag) {
    auto sum = next[0].getDefiningOp<arith::AddIOp>();
    auto step =
        sum ? sum.getRhs().getDefiningOp<arith::IndexCastUIOp>() : nullptr;
    return step && step.getIn() == flag && sum.getLhs() == state[0] &&
           isZeroInteger(loop.getInitArgs()[0]);
  }

  /// Whether every effect of the loop is within `op`, which may be null.
  bool hasEffectsOnlyIn(Operation *op) {
    return llvm::all_of(*loop.getBody(), [&](Operation &step) {
      return &step == op || isMemoryEffectFree(&step);
    });
  }

  bool replaceWith(ValueRange results) {
    loop.getResults().take_back(results.size()).replaceAllUsesWith(results);
    loop.erase();
    return true;
  }

  bool recoverReduce() {
    Operator combine{loop.getBody(), state, items, next, reads};
    if (!covers(inputs[0]) || !combine.standsAlone(loop))
      return false;
    auto op = ext::ReduceOp::create(builder, loop.getResultTypes(), inputs,
                                    loop.getInitArgs());
    combine.copyTo(op.getCombine());
    return replaceWith(op.getResults());
  }

  bool recoverScan() {
    size_t count = items.size();
    if (state.size() != 2 * count ||
        !loop.getResults().take_front(count).use_empty())
      return false;
    // The first item is taken as it is, and each other is combined.
    auto choice = next[0].getDefiningOp<scf::IfOp>();
    if (!choice || !testsForFirstStep(choice.getCondition()) ||
        !hasEffectsOnlyIn(choice) ||
        !llvm::equal(choice.thenYield().getOperands(), items) ||
        !llvm::equal(choice.getResults(), ArrayRef(next).take_front(count)))
      return false;
    for (size_t part = 0; part < count; ++part)
      if (findWritten(next[count + part], state[count + part],
                      loop.getInductionVar()) != next[part])
        return false;
    Operator combine{choice.elseBlock(),
                     Values(ArrayRef(state).take_front(count)), items,
                     choice.elseYield().getOperands()};
    ValueRange inits = loop.getInitArgs().drop_front(count);
    if (!covers(inits[0]) || !combine.standsAlone(loop))
      return false;
    auto op = ext::ScanOp::create(builder, TypeRange(inits), inputs,
                                  loop.getInitArgs().take_front(count), inits);
    combine.copyTo(op.getCombine());
    return replaceWith(op.getResults());
  }

  bool recoverFilter() {
    Operation *flag = findMarked(ext::marks::mask);
    Value mask = findInput(flag);
    if (!mask || !covers(mask) || state.size() != 1 + items.size() ||
        !state[0].getType().isIndex() || !counts(flag->getResult(0)) ||
        !hasEffectsOnlyIn(nullptr))
      return false;
    for (auto [part, item] : llvm::enumerate(items))
      if (findWritten(next[1 + part], state[1 + part], state[0]) != item ||
          state[1 + part].getType() !=
              RankedTensorType::get(ShapedType::kDynamic, item.getType()))
        return false;
    return replaceWith(
        ext::FilterOp::create(builder, builder.getIndexType(),
                              TypeRange(ValueRange(state).drop_front()), mask,
                              inputs)
            .getResults());
  }

  bool recoverScatter() {
    Operation *wanted = findMarked(ext::marks::position);
    Value positions = findInput(wanted), position;
    if (!positions || !covers(positions) || state.size() != items.size())
      return false;
    Operator combine{loop.getBody(), {}, items, {}, reads};
    combine.scaffolding.insert(wanted);
    // The position is compared, checked, and cast to an index.
    for (Operation *user : wanted->getUsers()) {
      if (isa<arith::IndexCastOp>(user))
        position = user->getResult(0);
      else if (!isa<arith::CmpIOp, ext::CheckOp>(user))
        return false;
      combine.scaffolding.insert(user);
    }
    for (auto [destination, written] : llvm::zip(state, next)) {
      if (!position || !combine.results.emplace_back(
                           findWritten(written, destination, position)))
        return false;
      combine.scaffolding.insert(written.getDefiningOp());
      auto old = llvm::find_if(destination.getUsers(), [&](Operation *user) {
        return user->getNumResults() == 1 &&
               findSource(user->getResult(0), position);
      });
      if (old == destination.user_end())
        return false;
      combine.left.push_back(old->getResult(0));
      combine.scaffolding.insert(*old);
    }
    if (!combine.standsAlone(loop))
      return false;
    auto op = ext::ScatterOp::create(builder, loop.getResultTypes(), positions,
                                     inputs, loop.getInitArgs());
    combine.copyTo(op.getCombine());
    return replaceWith(op.getResults());
  }

  scf::ForOp loop;
  ImplicitLocOpBuilder builder;
  /// What the loop carries into a step, and out of it.
  Values state, next;
  /// The parts of each step's item, the tensors that hold them, and their ops.
  Values items, inputs;
  DenseSet<Operation *> reads;
};

} // namespace

static LogicalResult recoverBuiltins(ModuleOp module) {
  DenseMap<Attribute, func::FuncOp> builtins;
  for (auto function : module.getOps<func::FuncOp>())
    if (function->hasAttrOfType<StringAttr>(ext::marks::builtin))
      builtins[function.getNameAttr()] = function;
  if (builtins.empty())
    return success();
  WalkResult walk = module.walk([&](func::CallOp call) {
    func::FuncOp callee = builtins.lookup(call.getCalleeAttr().getAttr());
    if (!callee)
      return WalkResult::advance();
    OpBuilder builder(call);
    Operation *op = ext::createBuiltin(
        builder, call.getLoc(),
        callee->getAttrOfType<StringAttr>(ext::marks::builtin),
        callee->getDiscardableAttrDictionary().getValue(), call.getOperands(),
        call.getResultTypes());
    if (!op)
      return WalkResult::interrupt();
    call.replaceAllUsesWith(op);
    call.erase();
    return WalkResult::advance();
  });
  if (walk.wasInterrupted())
    return failure();
  for (auto [name, function] : builtins)
    function.erase();
  return success();
}

LogicalResult ext::recoverOps(ModuleOp module) {
  if (failed(recoverBuiltins(module)))
    return failure();
  module.walk([](scf::ForOp loop) {
    auto kind = loop->getAttrOfType<StringAttr>(marks::loop);
    if (kind && !MarkedLoop(loop).recover(kind))
      emitRemark(loop.getLoc())
          << "runs in order, because it no longer has the form of a "
          << kind.getValue();
  });
  return success();
}
