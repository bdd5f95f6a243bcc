//===- LoopBuilder.cpp - Shorthand for loops and indices ------------------===//

#include "remora/Dialect/Nest/IR/LoopBuilder.h"

#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;

namespace remora::nest {

constexpr auto noWrap = arith::IntegerOverflowFlags::nsw;

Value LoopBuilder::constant(int64_t value) {
  return arith::ConstantOp::create(*this, getI64IntegerAttr(value));
}

Value LoopBuilder::constant(Type type, int64_t value) {
  Type element = getElementTypeOrSelf(type);
  TypedAttr attribute = getIntegerAttr(
      element, APInt(64, value).trunc(element.getIntOrFloatBitWidth()));
  if (auto vector = dyn_cast<VectorType>(type))
    attribute = DenseElementsAttr::get(vector, Attribute(attribute));
  return arith::ConstantOp::create(*this, attribute);
}

Value LoopBuilder::placeholder(Type type) {
  if (isHandle(type))
    return LLVM::ZeroOp::create(*this, type);
  if (unsigned rank = getRank(type))
    return EmptyOp::create(*this, type, Values(rank, constant(0)));
  return arith::ConstantOp::create(*this, getZeroAttr(type));
}

Value LoopBuilder::add(Value a, Value b) {
  if (matchPattern(a, m_Zero()))
    return b;
  return createOrFold<arith::AddIOp>(a, b, noWrap);
}

Value LoopBuilder::sub(Value a, Value b) {
  return createOrFold<arith::SubIOp>(a, b, noWrap);
}

Value LoopBuilder::mul(Value a, Value b) {
  if (matchPattern(a, m_Constant()))
    std::swap(a, b);
  return createOrFold<arith::MulIOp>(a, b, noWrap);
}

Value LoopBuilder::div(Value a, Value b) {
  return createOrFold<arith::DivUIOp>(a, b);
}

Value LoopBuilder::rem(Value a, Value b) {
  return createOrFold<arith::RemUIOp>(a, b);
}

Value LoopBuilder::ceilDiv(Value a, Value b) {
  return div(add(a, add(b, -1)), b);
}

Value LoopBuilder::roundUp(Value a, int64_t multiple) {
  return mul(ceilDiv(a, constant(multiple)), multiple);
}

Value LoopBuilder::min(Value a, Value b) {
  return createOrFold<arith::MinSIOp>(a, b);
}

Value LoopBuilder::max(Value a, Value b) {
  return createOrFold<arith::MaxSIOp>(a, b);
}

Value LoopBuilder::less(Value a, Value b) {
  return createOrFold<arith::CmpIOp>(arith::CmpIPredicate::slt, a, b);
}

Value LoopBuilder::equal(Value a, Value b) {
  return createOrFold<arith::CmpIOp>(arith::CmpIPredicate::eq, a, b);
}

Value LoopBuilder::select(Value condition, Value a, Value b) {
  return createOrFold<arith::SelectOp>(condition, a, b);
}

Value LoopBuilder::both(Value a, Value b) {
  if (!a || !b)
    return a ? a : b;
  return createOrFold<arith::AndIOp>(a, b);
}

Value LoopBuilder::either(Value a, Value b) {
  return createOrFold<arith::OrIOp>(a, b);
}

Value LoopBuilder::negate(Value mask) {
  return createOrFold<arith::XOrIOp>(mask, constant(mask.getType(), 1));
}

Value LoopBuilder::count(ValueRange extents) {
  return createOrFold<CountOp>(getI64Type(), extents);
}

Value LoopBuilder::linearize(ValueRange indices, ValueRange extents) {
  Value offset = constant(0);
  for (auto [axis, extent] : llvm::enumerate(extents)) {
    offset = mul(offset, extent);
    if (axis < indices.size())
      offset = add(offset, indices[axis]);
  }
  return offset;
}

Values LoopBuilder::delinearize(Value offset, ValueRange extents) {
  Values indices(extents.size());
  for (size_t axis = extents.size(); axis-- > 1;) {
    indices[axis] = rem(offset, extents[axis]);
    offset = div(offset, extents[axis]);
  }
  if (!indices.empty())
    indices.front() = offset;
  return indices;
}

Value LoopBuilder::read(Value array, ValueRange indices, ValueRange extents) {
  if (indices.empty())
    return array;
  return ReadOp::create(*this, getElementTypeOrSelf(array), array, indices,
                        extents);
}

Value LoopBuilder::insert(Value cell, Value array, ArrayRef<Span> part,
                          ValueRange extents) {
  while (part.size() > 1 && !part.back().start)
    part = part.drop_back();
  Values indices, sizes = getSizes(part);
  SmallVector<int64_t> steps;
  for (const Span &span : part) {
    indices.push_back(span.start ? span.start : constant(0));
    steps.push_back(span.size ? span.step : 0);
  }
  return InsertOp::create(
      *this, array.getType(), cell, array, indices, extents, sizes,
      sizes.empty() ? nullptr : getDenseI64ArrayAttr(steps));
}

Values LoopBuilder::locate(ArrayRef<Span> part, ValueRange inner) {
  auto next = inner.begin();
  return llvm::map_to_vector(part, [&](const Span &span) {
    if (!span.size)
      return span.start;
    Value distance = mul(*next++, span.step);
    return span.start ? add(span.start, distance) : distance;
  });
}

Value LoopBuilder::chooseByPart(ArrayRef<Span> part, ValueRange indices,
                                function_ref<Value(ValueRange)> inside,
                                function_ref<Value()> outside) {
  Value isInside = constant(getI1Type(), 1);
  Values inner;
  for (auto [span, index] : llvm::zip(part, indices)) {
    if (!span.size) {
      isInside = both(isInside, equal(index, span.start));
      continue;
    }
    inner.push_back(index);
    if (!span.start)
      continue;
    Value distance = sub(index, span.start), step = constant(span.step);
    inner.back() = div(distance, step);
    // Signed comparisons let a loop be cut into segments.
    isInside = both(both(isInside, less(add(span.start, -1), index)),
                    less(inner.back(), span.size));
    if (span.step > 1)
      isInside = both(isInside, equal(rem(distance, step), constant(0)));
  }
  return ifElse(
      isInside, [&] { return Values{inside(inner)}; },
      [&] { return Values{outside()}; })[0];
}

Value LoopBuilder::load(Type type, Value buffer, Value offset, Value mask) {
  return LoadOp::create(*this, type, buffer, offset, mask);
}

void LoopBuilder::store(Value value, Value buffer, Value offset, Value mask) {
  StoreOp::create(*this, value, buffer, offset, mask);
}

ScratchOp LoopBuilder::allocate(Value count, Type element) {
  return ScratchOp::create(*this, getType<LLVM::LLVMPointerType>(), count,
                           element);
}

void LoopBuilder::release(ValueRange buffers) {
  for (Value buffer : buffers)
    FreeOp::create(*this, buffer);
}

Value LoopBuilder::callRuntime(StringRef callee, ValueRange arguments,
                               Type result, bool fails) {
  return RuntimeOp::create(*this, result, callee, arguments, fails).getResult();
}

Value LoopBuilder::site() {
  std::string text;
  if (auto file = getLoc()->findInstanceOf<FileLineColLoc>())
    text = (file.getFilename().getValue() + ":" + Twine(file.getLine()) + ":" +
            Twine(file.getColumn()))
               .str();
  return GlobalOp::create(*this, getType<LLVM::LLVMPointerType>(),
                          getStringAttr(text));
}

void LoopBuilder::fill(Region &region, TypeRange arguments,
                       function_ref<Values(ValueRange)> body) {
  InsertionGuard guard(*this);
  Location outer = getLoc();
  Block *block = createBlock(&region, {}, arguments,
                             SmallVector<Location>(arguments.size(), outer));
  Values yielded = body(block->getArguments());
  setLoc(outer);
  Operation *parent = region.getParentOp();
  if (isa<scf::WhileOp>(parent) && region.getRegionNumber() == 0)
    scf::ConditionOp::create(*this, yielded.front(),
                             ValueRange(yielded).drop_front());
  else if (isa<scf::ForOp, scf::IfOp, scf::WhileOp>(parent))
    scf::YieldOp::create(*this, yielded);
  else
    YieldOp::create(*this, yielded);
}

Values LoopBuilder::forLoop(Value lower, Value upper, Value step,
                            ValueRange inits,
                            function_ref<Values(Value, ValueRange)> body) {
  auto loop = scf::ForOp::create(*this, lower, upper, step, inits);
  loop.getRegion().getBlocks().clear();
  fill(loop.getRegion(), ValueRange(concatenate(lower, inits)),
       [&](ValueRange arguments) {
         return body(arguments.front(), arguments.drop_front());
       });
  return loop.getResults();
}

Values
LoopBuilder::forBlocks(Value lower, Value upper, Value size, ValueRange inits,
                       function_ref<Values(Value, Value, ValueRange)> body) {
  // The bounds are the program's, so their distance may need all 64 bits.
  auto subtract = [&](Value a, Value b) {
    return createOrFold<arith::SubIOp>(a, b);
  };
  Value zero = constant(0), length = subtract(upper, lower);
  Value blocks = select(less(lower, upper),
                        add(div(subtract(length, constant(1)), size), 1), zero);
  return forLoop(zero, blocks, 1, inits, [&](Value block, ValueRange state) {
    Value done = mul(block, size);
    return body(add(lower, done),
                arith::MinUIOp::create(*this, subtract(length, done), size),
                state);
  });
}

/// Replaces `op`, which has no users, by a copy whose results have `types`.
static Operation *withResults(OpBuilder &builder, Operation *op,
                              TypeRange types) {
  OperationState state(op->getLoc(), op->getName(), op->getOperands(), types);
  for (Region &region : op->getRegions())
    state.addRegion()->takeBody(region);
  op->erase();
  return builder.create(state);
}

Values LoopBuilder::ifElse(Value condition, function_ref<Values()> thenBody,
                           function_ref<Values()> elseBody) {
  auto op = scf::IfOp::create(*this, TypeRange(), condition,
                              /*addThenBlock=*/false, /*addElseBlock=*/false);
  fill(op.getThenRegion(), {}, [&](ValueRange) { return thenBody(); });
  fill(op.getElseRegion(), {}, [&](ValueRange) { return elseBody(); });
  return withResults(*this, op, op.thenYield().getOperandTypes())->getResults();
}

void LoopBuilder::ifThen(Value condition, function_ref<void()> body) {
  ifElse(
      condition,
      [&] {
        body();
        return Values();
      },
      [] { return Values(); });
}

ParallelOp LoopBuilder::parallel(Value lower, Value upper,
                                 function_ref<void(Value)> body) {
  auto loop = ParallelOp::create(*this, lower, upper);
  fill(loop.getBody(), getI64Type(), [&](ValueRange index) {
    body(index.front());
    return Values();
  });
  return loop;
}

TasksOp LoopBuilder::tasks(Value count, function_ref<void(Value)> body) {
  auto loop = TasksOp::create(*this, count);
  fill(loop.getBody(), getI64Type(), [&](ValueRange index) {
    body(index.front());
    return Values();
  });
  return loop;
}

ReduceOp LoopBuilder::reduce(Value lower, Value upper, ValueRange inits,
                             function_ref<Values(Value)> item,
                             function_ref<Values(ValueRange)> combine) {
  auto op = ReduceOp::create(*this, TypeRange(inits),
                             concatenate({lower, upper}, inits));
  fill(op.getItem(), getI64Type(),
       [&](ValueRange index) { return item(index.front()); });
  fill(op.getCombine(), ValueRange(concatenate(inits, inits)), combine);
  return op;
}

Values LoopBuilder::build(ValueRange frame, ArrayRef<Values> cellExtents,
                          function_ref<Values(ValueRange)> body) {
  if (frame.empty())
    return body({});
  auto op = BuildOp::create(*this, TypeRange(), frame.front(), ValueRange());
  fill(op.getBody(), getI64Type(), [&](ValueRange index) {
    return build(frame.drop_front(), cellExtents, [&](ValueRange inner) {
      return body(concatenate(index, inner));
    });
  });
  SmallVector<Type> types;
  for (auto [number, cell] : llvm::enumerate(op.getCells())) {
    types.push_back(
        getArrayType(getElementTypeOrSelf(cell), getRank(cell.getType()) + 1));
    op.getCellExtentsMutable().append(frame.drop_front());
    if (!cellExtents.empty())
      op.getCellExtentsMutable().append(cellExtents[number]);
  }
  return withResults(*this, op, types)->getResults();
}

Value LoopBuilder::tabulate(ValueRange extents,
                            function_ref<Value(ValueRange)> element) {
  return build(extents, {},
               [&](ValueRange indices) { return Values{element(indices)}; })[0];
}

Value LoopBuilder::stack(ValueRange cells, ValueRange cellExtents) {
  return StackOp::create(
      *this,
      getArrayType(getElementTypeOrSelf(cells.front()), cellExtents.size() + 1),
      cells, cellExtents);
}

Values LoopBuilder::apply(Region &region, ValueRange arguments,
                          IRMapping &mapping) {
  mapping.map(region.getArguments(), arguments);
  for (Operation &op : region.front().without_terminator())
    clone(op, mapping);
  return llvm::map_to_vector(getYielded(region), [&](Value value) {
    return mapping.lookupOrDefault(value);
  });
}

Values LoopBuilder::apply(Region &region, ValueRange arguments) {
  IRMapping mapping;
  return apply(region, arguments, mapping);
}

Values LoopBuilder::combine(Region &region, ValueRange left, ValueRange right) {
  return apply(region, concatenate(left, right));
}

Value LoopBuilder::recompute(Value value, Operation *scope,
                             IRMapping &mapping) {
  Operation *op = value.getDefiningOp();
  if (op && !mapping.contains(value) && scope->isProperAncestor(op)) {
    forEachInput(op, [&](Value input) { recompute(input, scope, mapping); });
    // A mapping of block arguments would outlast the copy that it describes.
    IRMapping local;
    forEachInput(op, [&](Value input) {
      local.map(input, mapping.lookupOrDefault(input));
    });
    mapping.map(op->getResults(), clone(*op, local)->getResults());
  }
  return mapping.lookupOrDefault(value);
}

void makeRemaindersTotal(Operation *root) {
  root->walk([](Operation *op) {
    if (!isa<arith::RemUIOp, arith::RemSIOp>(op))
      return;
    Value divisor = op->getOperand(1);
    APInt known;
    if (matchPattern(divisor, m_ConstantInt(&known)) && !known.isZero() &&
        !known.isAllOnes())
      return;
    LoopBuilder builder(op);
    Value one = builder.constant(divisor.getType(), 1);
    if (isa<arith::RemUIOp>(op))
      return op->setOperand(1, arith::MaxUIOp::create(builder, divisor, one));
    // The least integer overflows when it is divided by -1.
    Value isUnsafe = arith::CmpIOp::create(
        builder, arith::CmpIPredicate::ule,
        arith::AddIOp::create(builder, divisor, one), one);
    op->setOperand(1, builder.select(isUnsafe, one, divisor));
  });
}

} // namespace remora::nest
