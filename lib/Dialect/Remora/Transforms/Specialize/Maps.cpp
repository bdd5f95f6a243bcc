//===- Maps.cpp - Maps, and frames of closures ----------------------------===//
//
// A map that makes the same closure at each position gives a framed value: the
// code stays known, and only what it captured becomes arrays. So applying a
// curried function to arrays makes no closure at run time.
//
//===----------------------------------------------------------------------===//

#include "Specializer.h"

using namespace mlir;
using namespace remora;
using namespace remora::specialization;

const Partial *Specializer::evaluateMap(MapOp op, Environment &env) {
  Location loc = env.locate(op);
  Shape frame = std::get<Shape>(env.bindings.apply(op.getFrame().getValue()));
  Partials arrays;
  for (Value source : op.getArrays()) {
    const Partial *array = env.values.lookup(source);
    ArrayType type = env.bindings.getType(source);
    Shape known;
    for (const Partial *level = array; level->kind == Partial::Framed;
         level = level->parts[0])
      known.append(level->frame);
    bool staysKnown = frame.empty() || (array->kind == Partial::Framed &&
                                        known == type.getShape());
    arrays.push_back(staysKnown ? array
                                : pool.addDynamic(use(array, type, loc)));
  }
  return createMap(frame, arrays,
                   env.bindings.getType(getYielded(op.getBody())), loc,
                   [&](ArrayRef<const Partial *> cells) {
                     for (auto [argument, cell] :
                          llvm::zip(op.getBody().getArguments(), cells))
                       env.values[argument] = cell;
                     return evaluateBody(op.getBody(), env);
                   });
}

const Partial *Specializer::evaluateRep(RepOp op, Environment &env) {
  auto getShape = [&](ShapeAttr shape) {
    return std::get<Shape>(env.bindings.apply(shape.getValue()));
  };
  Shape expansion = getShape(op.getExpansion());
  if (expansion.empty())
    return env.values.lookup(op.getArray());
  Location loc = env.locate(op);
  return pool.addDynamic(RepOp::create(builder, loc,
                                       use(op.getArray(), env, loc),
                                       getShape(op.getFrame()), expansion));
}

const Partial *Specializer::createMap(const Shape &frame,
                                      ArrayRef<const Partial *> arrays,
                                      ArrayType cellType, Location loc,
                                      CellFunction body) {
  if (frame.empty())
    return body(arrays);
  // Nested framed values are opened one level at a time.
  for (const Partial *array : arrays) {
    if (array->kind != Partial::Framed || array->frame.size() >= frame.size())
      continue;
    Shape inner = frame.dropFront(array->frame.size());
    return createMap(array->frame, arrays, cellType.inFrame(inner), loc,
                     [&](ArrayRef<const Partial *> cells) {
                       return createMap(inner, cells, cellType, loc, body);
                     });
  }

  auto block = std::make_unique<Block>();
  SmallVector<Value> operands;
  auto addOperand = [&](const Partial *array) {
    ArrayType type = getArrayType(operands.emplace_back(array->value));
    return pool.addDynamic(block->addArgument(
        ArrayType::get(type.getAtom(), type.getShape().dropFront(frame.size())),
        loc));
  };
  Partials cells;
  for (const Partial *array : arrays) {
    if (array->kind == Partial::Dynamic)
      cells.push_back(addOperand(array));
    else
      cells.push_back(pool.addFramed(
          array->frame.dropFront(frame.size()), array->parts[0], array->holes,
          llvm::map_to_vector(llvm::drop_begin(array->parts), addOperand)));
  }

  OpBuilder::InsertPoint outside = builder.saveInsertionPoint();
  builder.setInsertionPointToEnd(block.get());
  const Partial *cell = body(cells);
  Value value = cell->isFunction() ? nullptr : use(cell, cellType, loc);
  builder.restoreInsertionPoint(outside);
  if (!value)
    return finishMapOfClosures(frame, operands, std::move(block), cell, loc);
  return pool.addDynamic(
      finishMap(frame, operands, std::move(block), value, loc)[0]);
}

ValueRange Specializer::finishMap(const Shape &frame, ValueRange operands,
                                  std::unique_ptr<Block> block,
                                  ValueRange cells, Location loc) {
  SmallVector<Type> types;
  for (Value cell : cells)
    types.push_back(getArrayType(cell).inFrame(frame));
  auto map = MapOp::create(builder, loc, types, ShapeAttr::get(context, frame),
                           operands);
  map.getBody().push_back(block.release());
  auto inside = OpBuilder::atBlockEnd(&map.getBody().front());
  YieldOp::create(inside, loc, cells);
  return map.getResults();
}

const Partial *Specializer::finishMapOfClosures(const Shape &frame,
                                                ArrayRef<Value> operands,
                                                std::unique_ptr<Block> block,
                                                const Partial *cell,
                                                Location loc) {
  Partials holes;
  SmallVector<Value> varying, computed;
  cell = pool.mapLeaves(cell, [&](const Partial *leaf) {
    Value value = leaf->value;
    if (!value || value.getParentBlock() != block.get())
      return leaf;
    varying.push_back(value);
    if (!isa<BlockArgument>(value))
      computed.push_back(value);
    return holes.emplace_back(pool.addHole());
  });

  // The body may fail, so it has to run even if the closures need none of it.
  if (computed.empty() && !block->empty()) {
    OpBuilder inside(context);
    inside.setInsertionPointToEnd(block.get());
    computed.push_back(
        UndefinedOp::create(inside, loc, ArrayType::get(builder.getI1Type())));
  }
  ValueRange results;
  if (!computed.empty())
    results = finishMap(frame, operands, std::exchange(block, nullptr),
                        computed, loc);
  Partials arrays;
  auto result = results.begin();
  for (Value value : varying) {
    auto argument = dyn_cast<BlockArgument>(value);
    arrays.push_back(pool.addDynamic(
        argument ? operands[argument.getArgNumber()] : *result++));
  }
  return pool.addFramed(frame, cell, holes, arrays);
}

Value Specializer::materializeFramed(const Partial *framed, Location loc) {
  Shape inner;
  for (const Partial *level = framed->parts[0]; level->kind == Partial::Framed;
       level = level->parts[0])
    inner.append(level->frame);
  auto cellType = ArrayType::get(remora::OpaqueType::get(context), inner);
  return createMap(framed->frame, framed, cellType, loc,
                   [&](ArrayRef<const Partial *> cells) {
                     return pool.addDynamic(materialize(cells[0], loc));
                   })
      ->value;
}
