//===- RaiseArrays.cpp - Views and structured ops to the array form -------===//

#include "Raiser.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

using namespace mlir;

namespace remora::nest {

Raiser::Array Raiser::raiseConstant(DenseElementsAttr elements) {
  ShapedType type = elements.getType();
  Type element = getRaisedElement(type);
  if (type.getElementType().isIndex())
    elements =
        elements.mapValues(element, [](const APInt &value) { return value; });
  auto extents = llvm::map_to_vector(type.getShape(), [&](int64_t extent) {
    return builder.constant(extent);
  });
  if (elements.empty())
    return {EmptyOp::create(builder, getArrayType(element, extents.size()),
                            extents),
            extents};
  if (elements.isSplat())
    return tabulate(extents, [&](ValueRange) {
      return arith::ConstantOp::create(builder,
                                       elements.getSplatValue<TypedAttr>());
    });
  return {
      TableOp::create(builder, getArrayType(element, extents.size()), elements),
      extents};
}

Raiser::Array Raiser::raiseSlice(tensor::ExtractSliceOp slice) {
  llvm::SmallBitVector dropped = slice.getDroppedDims();
  Values extents;
  for (auto [axis, size] : llvm::enumerate(slice.getMixedSizes()))
    if (!dropped[axis])
      extents.push_back(getScalar(size));
  return tabulate(extents, [&](ValueRange indices) {
    Values position;
    auto next = indices.begin();
    for (auto [axis, offset, stride] :
         llvm::enumerate(slice.getMixedOffsets(), slice.getMixedStrides()))
      position.push_back(
          dropped[axis] ? getScalar(offset)
                        : builder.add(getScalar(offset),
                                      builder.mul(*next++, getScalar(stride))));
    return read(get(slice.getSource()), position);
  });
}

Raiser::Arrays Raiser::raiseInsertSlice(tensor::InsertSliceOp insert) {
  Array whole = get(insert.getDest()), source = get(insert.getSource());
  llvm::SmallBitVector dropped = insert.getDroppedDims();
  IndexAnalysis analysis;
  Part part;
  for (auto [axis, offset, mixedSize, stride] :
       llvm::enumerate(insert.getMixedOffsets(), insert.getMixedSizes(),
                       insert.getMixedStrides())) {
    int64_t step = getConstantIntValue(stride).value_or(0);
    if (step < 1)
      return reject(*insert);
    Value size = getScalar(mixedSize);
    if (dropped[axis])
      part.push_back({getScalar(offset), {}});
    else if (analysis.isEqual(size, whole.extents[axis]))
      part.push_back({{}, size});
    else
      part.push_back({getScalar(offset), size, step});
  }
  if (llvm::none_of(part, [](const Span &span) { return span.start; }))
    return {source};
  return {{builder.insert(source.value, whole.value, part, whole.extents),
           whole.extents}};
}

Raiser::Array Raiser::raiseReshape(Operation &op) {
  Array source = get(op.getOperand(0));
  auto type = cast<RankedTensorType>(op.getResult(0).getType());
  Values extents;
  for (int64_t axis = 0; axis < type.getRank(); ++axis) {
    Value extent =
        builder.constant(type.isDynamicDim(axis) ? 1 : type.getDimSize(axis));
    if (auto reshape = dyn_cast<tensor::ReshapeOp>(op);
        reshape && type.isDynamicDim(axis)) {
      extent = read(get(reshape.getShape()), builder.constant(axis));
      if (!extent.getType().isInteger(64))
        extent = arith::ExtUIOp::create(builder, builder.getI64Type(), extent);
    } else if (auto expand = dyn_cast<tensor::ExpandShapeOp>(op)) {
      extent = getScalar(expand.getMixedOutputShape()[axis]);
    } else if (type.isDynamicDim(axis)) {
      auto groups = cast<tensor::CollapseShapeOp>(op).getReassociationIndices();
      for (int64_t merged : groups[axis])
        extent = builder.mul(extent, source.extents[merged]);
    }
    extents.push_back(extent);
  }
  // Axes that keep their extents need no division.
  IndexAnalysis analysis;
  size_t common = std::min(extents.size(), source.extents.size()), front = 0,
         back = 0;
  while (front < common &&
         analysis.isEqual(extents[front], source.extents[front]))
    ++front;
  while (
      front + back < common &&
      analysis.isEqual(extents.rbegin()[back], source.extents.rbegin()[back]))
    ++back;
  auto middle = [&](ValueRange all) {
    return all.drop_front(front).drop_back(back);
  };
  return tabulate(extents, [&](ValueRange indices) {
    Values inner =
        builder.delinearize(builder.linearize(middle(indices), middle(extents)),
                            middle(source.extents));
    return read(source,
                concatenate(concatenate(indices.take_front(front), inner),
                            indices.take_back(back)));
  });
}

Raiser::Array Raiser::raiseConcat(tensor::ConcatOp concat) {
  Arrays pieces = getAll(concat.getInputs());
  size_t axis = concat.getDim();
  Values extents = pieces[0].extents, starts = {builder.constant(0)};
  for (const Array &piece : pieces)
    starts.push_back(builder.add(starts.back(), piece.extents[axis]));
  extents[axis] = starts.back();
  if (axis == 0 && llvm::all_of(pieces, [](const Array &piece) {
        return getConstantIntValue(piece.extents[0]) == 1;
      })) {
    Values cell(ValueRange(extents).drop_front());
    auto cells = llvm::map_to_vector(pieces, [&](const Array &piece) {
      return tabulate(cell,
                      [&](ValueRange indices) {
                        return read(piece, concatenate(starts[0], indices));
                      })
          .value;
    });
    return {builder.stack(cells, cell), extents};
  }
  return tabulate(extents, [&](ValueRange indices) {
    std::function<Values(size_t, size_t)> search = [&](size_t first,
                                                       size_t last) {
      size_t middle = (first + last) / 2;
      if (middle != first)
        return builder.ifElse(
            builder.less(indices[axis], starts[middle]),
            [&] { return search(first, middle); },
            [&] { return search(middle, last); });
      Values position(indices);
      position[axis] = builder.sub(position[axis], starts[first]);
      return Values{read(pieces[first], position)};
    };
    return search(0, pieces.size())[0];
  });
}

/// The axes of the result that the indices of `loop`, and then the axes of the
/// cell that `insert` writes, run along. Any other axis has length 1.
static std::optional<SmallVector<unsigned>>
findWrittenAxes(scf::ForallOp loop, tensor::ParallelInsertSliceOp insert) {
  SmallVector<OpFoldResult> offsets = insert.getMixedOffsets();
  SmallVector<unsigned> frame, cell;
  for (Value index : loop.getInductionVars()) {
    frame.push_back(llvm::find(offsets, OpFoldResult(index)) - offsets.begin());
    if (frame.back() == offsets.size())
      return std::nullopt;
  }
  ArrayRef<int64_t> shape = insert.getSourceType().getShape();
  for (unsigned axis = offsets.size(); axis--;) {
    if (llvm::is_contained(frame, axis))
      continue;
    bool isUnit = insert.getStaticSizes()[axis] == 1;
    if (!isZeroInteger(offsets[axis]) || (shape.empty() && !isUnit))
      return std::nullopt;
    if (!shape.empty() && (!isUnit || shape.back() == 1)) {
      cell.push_back(axis);
      shape = shape.drop_back();
    }
  }
  llvm::append_range(frame, llvm::reverse(cell));
  return shape.empty() ? std::optional(frame) : std::nullopt;
}

Raiser::Arrays Raiser::raiseForall(scf::ForallOp op) {
  // Each iteration must write one whole cell of each result.
  size_t rank = op.getRank();
  Values cells;
  SmallVector<Values> cellExtents;
  SmallVector<SmallVector<unsigned>> writtenAxes;
  for (auto [shared, init] :
       llvm::zip(op.getRegionOutArgs(), op.getOutputs())) {
    auto insert =
        shared.hasOneUse()
            ? dyn_cast<tensor::ParallelInsertSliceOp>(*shared.user_begin())
            : nullptr;
    auto axes = insert ? findWrittenAxes(op, insert) : std::nullopt;
    if (!axes || !op.isNormalized())
      return reject(*op);
    cells.push_back(insert.getSource());
    writtenAxes.push_back(*axes);
    cellExtents.push_back(
        llvm::map_to_vector(llvm::drop_begin(*axes, rank), [&](unsigned axis) {
          return get(init).extents[axis];
        }));
  }
  auto frame =
      llvm::map_to_vector(op.getMixedUpperBound(),
                          [&](OpFoldResult bound) { return getScalar(bound); });
  Values results = builder.build(frame, cellExtents, [&](ValueRange indices) {
    raiseBlock(*op.getBody(), llvm::map_to_vector<2>(indices, [](Value index) {
      return Array{index};
    }));
    return getScalars(cells);
  });
  Arrays raised;
  for (auto [result, cell, axes, init] :
       llvm::zip(results, cellExtents, writtenAxes, op.getOutputs())) {
    Array built = {result, concatenate(frame, cell)};
    auto readBuilt = [&](ValueRange indices) {
      return read(built, llvm::map_to_vector(axes, [&](unsigned axis) {
                    return indices[axis];
                  }));
    };
    bool isInOrder = llvm::equal(axes, llvm::seq(getRank(init.getType())));
    raised.push_back(isInOrder ? built
                               : tabulate(get(init).extents, readBuilt));
  }
  return raised;
}

} // namespace remora::nest
