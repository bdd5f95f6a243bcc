//===- Primitives.cpp - First-order primitives ----------------------------===//

#include "Eraser.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

Values Eraser::erase(ComputeOp op) {
  using enum PrimitiveId;
  switch (op.getPrimitive().id) {
#define SCALAR(ID, ...) case ID:
#define CONVERSION SCALAR
#include "remora/Dialect/Remora/IR/Primitives.def"
    return eraseScalar(op);
  case Fold:
    return eraseFold(op);
  case Iterate:
    return eraseIterate(op);
  case While:
    return eraseWhile(op);
  case Iota:
  case IotaVector:
  case Dimension:
  case Ravel:
  case Reshape:
  case ReadNumbers:
    return eraseToBox(op);
  case Filter:
    return eraseFilter(op);
  case Seal:
  case Unseal:
    return eraseSealing(op);
  case Assert:
    return eraseAssert(op);
  case Undefined:
    return arrays.createDirectPlaceholder(op.getType());
  case Trace:
    return eraseTrace(op);
  case ReadFile:
  case ReadRawFile:
    return eraseReadFile(op);
  case ReadItems:
    return eraseReadItems(op);
  case WriteItems:
    return eraseWriteItems(op);
  case ComputeOrdinal:
    return BuiltinOp::create(builder, builder.getI64Type(), "ordinal",
                             getDirect(op.getArguments()), nullptr)
        .getResults();
  case ShapeOf:
  case Head:
  case Tail:
  case PrimitiveId::Index:
  case Take:
  case Drop:
  case Reverse:
  case Rotate:
  case Transpose:
  case Windows:
  case Append:
  case Flatten:
  case Fill:
  case IotaStatic:
  case ReshapeStatic:
  case PrimitiveId::Sort:
  case Grade:
  case ArgMin:
  case ArgMax:
  case Reduce:
  case ReduceFrom:
  case InclusiveScan:
  case Scan:
  case Scatter:
    return arrays.toDirect(eraseOnArrays(op, getTerms(op.getTerms())),
                           op.getType());
  case ToOrdinal:
  case IndexMap:
  case OrdinalIota:
  case OrdinalLength:
  case OrdinalIndex:
  case InfiniteTake:
  case InfiniteDrop:
  case InfiniteWindows:
  case InfiniteAppend:
  case InfiniteFlatten:
  case Stream:
    break;
  }
  llvm_unreachable("--remora-finitize replaces this primitive");
}

Values Eraser::eraseScalar(ComputeOp op) {
  Types types = arrays.getDirectTypes(op.getType());
  ValueRange arguments = op.getArguments();
  if (op.getPrimitive().id != PrimitiveId::Select)
    return {ScalarOp::create(builder, types[0], op.getName(),
                             getAtomName(arguments[0]), getDirect(arguments))};
  Value condition = getDirect(arguments[0])[0];
  if (!llvm::all_of(types, [](Type type) { return type.isIntOrFloat(); }))
    return createIf(condition, types, [&](bool isTrue) {
      return getDirect(arguments[isTrue ? 1 : 2]);
    });
  Values results;
  for (auto [ifTrue, ifFalse] :
       llvm::zip(getDirect(arguments[1]), getDirect(arguments[2])))
    results.push_back(
        arith::SelectOp::create(builder, condition, ifTrue, ifFalse));
  return results;
}

/// The stored result of a primitive that does not look inside boxes.
Values Eraser::eraseOnArrays(ComputeOp op, ArrayRef<Term> terms) {
  ArrayType type = op.getType();
  ValueRange arguments = op.getArguments();
  auto getArray = [&] { return getStored(arguments[0]); };
  auto getDim = [&](size_t term) {
    return indices.getValue(std::get<Dim>(terms[term]));
  };
  auto createView = [&](ViewKind kind, ValueRange others = {}) {
    return createViews(kind, getArray(), others, type);
  };

  using enum PrimitiveId;
  switch (op.getPrimitive().id) {
  case ShapeOf:
    return arrays.reshape(indices.getExtents(std::get<Shape>(terms[1])), type);
  case Head:
    return getItem(getArray(), indices.createIndex(0));
  case Tail:
    return getItem(getArray(), getDim(1));
  case PrimitiveId::Index: {
    Value position = getDirect(arguments[1])[0];
    Value length = indices.getInt(std::get<Dim>(terms[1]));
    createCheck(builder, op.getLoc(),
                builder.createOrFold<arith::CmpIOp>(arith::CmpIPredicate::ult,
                                                    position, length),
                outOfRangeMessage, {position, length});
    if (std::get<Dim>(terms[1]) == Dim(0))
      return arrays.createStoredPlaceholder(type);
    return getItem(getArray(), indices.toIndex(position));
  }
  case Take:
    return createView(ViewKind::Slice, indices.createIndex(0));
  case Drop:
    return createView(ViewKind::Slice, getDim(1));
  case Reverse:
    return createView(ViewKind::Reverse);
  case Rotate:
    return createView(ViewKind::Rotate, getDirect(arguments[1]));
  case Transpose:
    return createView(ViewKind::Transpose);
  case Windows:
    return createView(ViewKind::Windows);
  case Append: {
    Values results;
    for (auto [front, back, init] :
         llvm::zip(getDirect(arguments[0]), getDirect(arguments[1]),
                   arrays.createEmpty(type)))
      results.push_back(TensorViewOp::create(builder, init.getType(),
                                             ViewKind::Append,
                                             ValueRange{front, back}, init));
    return results;
  }
  case Flatten:
    return eraseFlatten(op);
  case Fill: {
    const Shape &frame = std::get<Shape>(terms[1]);
    // Fusion may mean that it is never allocated, so its size is checked here.
    indices.getValue(indices.getSize(frame));
    return frame.empty() ? getArray() : replicate(getArray(), 0, type);
  }
  case IotaStatic:
    indices.getValue(indices.getSize(type.getShape()));
    return {createIota(type.getShape())};
  case ReshapeStatic:
    return reshapeCyclically(arguments[0], type.getShape());
  case PrimitiveId::Sort:
  case Grade:
    return eraseSort(op);
  case ArgMin:
  case ArgMax:
    return eraseArgExtreme(op);
  case Reduce:
  case ReduceFrom:
    return eraseReduce(op, terms);
  case InclusiveScan:
  case Scan:
    return eraseScan(op);
  case Scatter:
    return eraseScatter(op);
  default:
    llvm_unreachable("the primitive belongs to another family");
  }
}

Values Eraser::createViews(ViewKind kind, ValueRange source, ValueRange others,
                           ArrayType type) {
  Values results;
  for (auto [leaf, init] : llvm::zip(source, arrays.createEmpty(type))) {
    Values sources = {leaf};
    llvm::append_range(sources, others);
    results.push_back(
        TensorViewOp::create(builder, init.getType(), kind, sources, init));
  }
  return results;
}

Value Eraser::createIota(const Shape &shape) {
  if (shape.empty())
    return indices.createInt(0);
  Value init = arrays.createEmpty(Leaf{builder.getI64Type(), shape});
  return TensorViewOp::create(builder, init.getType(), ViewKind::Iota,
                              ValueRange(), init);
}

Values Eraser::getItem(ValueRange array, Value position) {
  Values item;
  for (Value leaf : array)
    item.push_back(TensorItemOp::create(builder, leaf, position));
  return item;
}

Values Eraser::eraseFlatten(ComputeOp op) {
  Values results;
  for (auto [leaf, type] : llvm::zip(getStored(op.getArguments()),
                                     arrays.getStoredTypes(op.getType()))) {
    SmallVector<ReassociationIndices> groups = {{0, 1}};
    for (int64_t axis = 1; axis < cast<RankedTensorType>(type).getRank();
         ++axis)
      groups.push_back({axis + 1});
    Value collapsed = tensor::CollapseShapeOp::create(builder, leaf, groups);
    results.push_back(builder.createOrFold<tensor::CastOp>(type, collapsed));
  }
  return results;
}

DictionaryAttr Eraser::getDetail(StringRef name, StringRef text) {
  return builder.getDictionaryAttr(
      builder.getNamedAttr(name, builder.getStringAttr(text)));
}

Values Eraser::eraseSort(ComputeOp op) {
  Value vector = op.getArguments()[0];
  auto type = cast<RankedTensorType>(arrays.getStoredTypes(op.getType())[0]);
  auto sorted =
      BuiltinOp::create(builder, Type(type.clone({ShapedType::kDynamic})),
                        op.getName(), arrays.flatten(getDirect(vector)[0]),
                        getDetail("remora.atom", getAtomName(vector)));
  return arrays.reshape(sorted.getResults(), op.getType());
}

Values Eraser::reshapeCyclically(Value source, const Shape &shape) {
  ArrayType from = getArrayType(source);
  auto withShape = [&](const Shape &other) {
    return ArrayType::get(from.getAtom(), other);
  };
  Values values = getStored(source);
  if (from.getShape() == shape)
    return values;
  Dim available = indices.getSize(from.getShape());
  Dim needed = indices.getSize(shape);
  if (available == needed)
    return arrays.reshape(values, withShape(shape));

  Value zero = indices.createIndex(0);
  auto compareToZero = [&](arith::CmpIPredicate predicate, const Dim &dim) {
    return builder.createOrFold<arith::CmpIOp>(predicate, indices.getValue(dim),
                                               zero);
  };
  Value hasAtoms = compareToZero(arith::CmpIPredicate::ne, available);
  Value needsNone = compareToZero(arith::CmpIPredicate::eq, needed);
  createCheck(builder, builder.getLoc(),
              builder.createOrFold<arith::OrIOp>(hasAtoms, needsNone),
              "cannot reshape an array with no atoms to one with {0}",
              indices.getInt(needed));
  if (from.getShape().size() != 1)
    values = arrays.reshape(values, withShape({available}));
  values = createViews(ViewKind::Cycle, values, {}, withShape({needed}));
  return shape.size() == 1 ? values : arrays.reshape(values, withShape(shape));
}

Shape Eraser::bindExtents(Value vector) {
  Value extents = getDirect(vector)[0], one = indices.createInt(1);
  // The float product says whether the integer one overflowed.
  Values sizes = createFor(
      indices.getValue(getArrayType(vector).getShape().getDim(0)),
      {one, indices.toFloat(one)}, [&](Value axis, ValueRange products) {
        Value extent = TensorItemOp::create(builder, extents, axis);
        checkNatural(extent);
        return Values{arith::MulIOp::create(builder, products[0], extent),
                      arith::MulFOp::create(builder, products[1],
                                            indices.toFloat(extent))};
      });
  indices.checkSize(sizes[1]);
  Values shape = {arrays.flatten(extents), indices.toIndex(sizes[0])};
  ValueRange values = shape;
  return std::get<Shape>(indices.bindNew(Sort::Shape, values)[0]);
}

/// The direct result of a primitive that hides the whole shape of its contents.
Values Eraser::eraseToBox(ComputeOp op) {
  ValueRange arguments = op.getArguments();
  QuantifiedType box = Representation::asScalarBox(op.getType());
  Type atom = box.getBody().getAtom();
  Shape shape;
  Values contents;
  switch (op.getPrimitive().id) {
  case PrimitiveId::Iota:
    shape = bindExtents(arguments[0]);
    contents = {createIota(shape)};
    break;
  case PrimitiveId::IotaVector: {
    Value length = getDirect(arguments[0])[0];
    checkNatural(length);
    indices.checkSize(indices.toFloat(length));
    shape = {indices.bindNew(indices.toIndex(length))};
    contents = {createIota(shape)};
    break;
  }
  case PrimitiveId::Dimension:
    checkNatural(getDirect(arguments[0])[0]);
    shape = {indices.bindNew(indices.toIndex(getDirect(arguments[0])[0])),
             Dim(0)};
    contents = arrays.createEmpty(ArrayType::get(atom, shape));
    break;
  case PrimitiveId::Ravel:
    shape = {indices.getSize(getArrayType(arguments[0]).getShape())};
    contents = reshapeCyclically(arguments[0], shape);
    break;
  case PrimitiveId::Reshape:
    shape = bindExtents(arguments[0]);
    contents = reshapeCyclically(arguments[1], shape);
    break;
  default:
    contents = BuiltinOp::create(builder, arrays.getStoredTypes(box.getBody()),
                                 "read_numbers", ValueRange(), nullptr)
                   .getResults();
    shape = {indices.bindNew(tensor::DimOp::create(builder, contents[0], 0))};
  }
  Term hidden =
      box.getSorts()[0] == Sort::Shape ? Term(shape) : Term(shape.getDim(0));
  return createBox(op.getType(), hidden, contents, ArrayType::get(atom, shape));
}

Values Eraser::eraseFilter(ComputeOp op) {
  Value mask = getDirect(op.getArguments()[0])[0];
  Values items = getDirect(op.getArguments()[1]);
  ArrayType type = getArrayType(op.getArguments()[1]);
  bool areScalars = llvm::all_of(items, [](Value leaf) {
    return cast<RankedTensorType>(leaf.getType()).getRank() == 1;
  });
  Values filtered =
      areScalars ? items : Values{createIota(type.getShape().takeFront(1))};
  Types types;
  for (Value vector : filtered)
    types.push_back(
        cast<RankedTensorType>(vector.getType()).clone({ShapedType::kDynamic}));
  auto filter = TensorFilterOp::create(builder, builder.getIndexType(), types,
                                       mask, filtered);

  Dim count = indices.bindNew(filter.getCount());
  auto keptType = ArrayType::get(type.getAtom(),
                                 Shape{count} + type.getShape().dropFront(1));
  Values kept = filter.getKept();
  if (!areScalars)
    kept = createViews(ViewKind::Gather, items, kept, keptType);
  return createBox(op.getType(), Term(count), kept, keptType);
}
