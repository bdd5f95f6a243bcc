//===- Raise.cpp - Functions, calls and scalars to the array form ---------===//

#include "Raiser.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/Passes.h"
#include "remora/Dialect/RemoraExt/Transforms/Recover.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_RAISEPASS
#include "remora/Codegen/Common/Passes.h.inc"

Type getRaisedElement(Type type) {
  Type element = getElementTypeOrSelf(type);
  return element.isIndex() ? IntegerType::get(type.getContext(), 64) : element;
}

static ArrayRef<int64_t> getShape(Type type) {
  auto tensor = dyn_cast<RankedTensorType>(type);
  return tensor ? tensor.getShape() : ArrayRef<int64_t>();
}

bool isSmall(Type type) {
  constexpr int64_t mostElements = cost::mostElementsAsScalars;
  int64_t count = 1;
  for (int64_t extent : getShape(type))
    if (extent < 1 || extent > mostElements || (count *= extent) > mostElements)
      return false;
  return true;
}

Value Raiser::getScalar(OpFoldResult value) {
  std::optional<int64_t> constant =
      isa<Attribute>(value) ? getConstantIntValue(value) : std::nullopt;
  return constant ? builder.constant(*constant) : get(cast<Value>(value)).value;
}

Values Raiser::getScalars(ValueRange values) {
  return llvm::map_to_vector(values,
                             [&](Value value) { return get(value).value; });
}

Raiser::Arrays Raiser::getAll(ValueRange values) const {
  return llvm::map_to_vector<2>(values,
                                [&](Value value) { return get(value); });
}

void Raiser::bind(ValueRange values, ArrayRef<Array> raised) {
  for (auto [value, original] : llvm::zip(values, raised)) {
    Array array = original;
    for (auto [extent, known] :
         llvm::zip(array.extents, getShape(value.getType())))
      if (!ShapedType::isDynamic(known) && !getConstantIntValue(extent))
        extent = builder.constant(known);
    arrays[value] = std::move(array);
  }
}

Raiser::Array Raiser::tabulate(Values extents,
                               function_ref<Value(ValueRange)> element) {
  return {builder.tabulate(extents, element), extents};
}

Raiser::Array Raiser::stackAll(ValueRange elements, ArrayRef<int64_t> shape) {
  if (shape.empty())
    return {elements[0]};
  size_t size = elements.size() / shape[0];
  Values cells, extents;
  for (int64_t position = 0; position < shape[0]; ++position) {
    Array cell =
        stackAll(elements.slice(position * size, size), shape.drop_front());
    cells.push_back(cell.value);
    extents = cell.extents;
  }
  return {builder.stack(cells, extents),
          concatenate(builder.constant(shape[0]), extents)};
}

Raiser::Array Raiser::makePlaceholder(Type type) {
  return {
      builder.placeholder(getArrayType(getRaisedElement(type), getRank(type))),
      Values(getRank(type), builder.constant(0))};
}

Values Raiser::flatten(ArrayRef<Array> raised, TypeRange types) {
  Values values;
  for (auto [array, type] : llvm::zip(raised, types)) {
    ArrayRef<int64_t> shape = getShape(type);
    if (isSmall(type)) {
      Values extents = llvm::map_to_vector(
          shape, [&](int64_t extent) { return builder.constant(extent); });
      for (int64_t offset = 0; offset < ShapedType::getNumElements(shape);
           ++offset)
        values.push_back(read(
            array, builder.delinearize(builder.constant(offset), extents)));
      continue;
    }
    values.push_back(array.value);
    for (auto [extent, known] : llvm::zip(array.extents, shape))
      if (ShapedType::isDynamic(known))
        values.push_back(extent);
  }
  return values;
}

Raiser::Arrays Raiser::unflatten(ValueRange values, TypeRange types) {
  Arrays raised;
  for (Type type : types) {
    size_t count = flattenTypes(type).size(), next = 1;
    ValueRange own = values.take_front(count);
    values = values.drop_front(count);
    if (isSmall(type)) {
      raised.push_back(stackAll(own, getShape(type)));
      continue;
    }
    raised.push_back(
        {own[0], llvm::map_to_vector(getShape(type), [&](int64_t extent) {
           return ShapedType::isDynamic(extent) ? own[next++]
                                                : builder.constant(extent);
         })});
  }
  return raised;
}

SmallVector<Type> Raiser::flattenTypes(TypeRange types) {
  SmallVector<Type> flat;
  for (Type type : types) {
    if (isSmall(type)) {
      flat.append(ShapedType::getNumElements(getShape(type)),
                  getRaisedElement(type));
      continue;
    }
    flat.push_back(getArrayType(getRaisedElement(type), getRank(type)));
    flat.append(llvm::count_if(getShape(type), ShapedType::isDynamic),
                builder.getI64Type());
  }
  return flat;
}

Raiser::Arrays Raiser::raiseBlock(Block &block, ArrayRef<Array> arguments) {
  bind(block.getArguments(), arguments);
  for (Operation &op : block.without_terminator()) {
    if (skipped.contains(&op))
      continue;
    builder.setLoc(op.getLoc());
    bind(op.getResults(), raiseOp(op));
  }
  return getAll(block.back().getOperands());
}

Raiser::Arrays Raiser::reject(Operation &op) {
  if (!std::exchange(hasFailed, true))
    emitError(op.getLoc()) << "the code generator cannot take this "
                           << op.getName();
  return llvm::map_to_vector<2>(
      op.getResultTypes(), [&](Type type) { return makePlaceholder(type); });
}

Raiser::Arrays Raiser::raiseScalarOp(Operation &op) {
  Values operands = getScalars(op.getOperands());
  if (isa<arith::IndexCastOp, arith::IndexCastUIOp>(op)) {
    Type from = operands[0].getType(),
         to = getRaisedElement(op.getResult(0).getType());
    if (from == to)
      return {{operands[0]}};
    if (from.isInteger(64))
      return {{arith::TruncIOp::create(builder, to, operands[0])}};
    return {{isa<arith::IndexCastOp>(op)
                 ? Value(arith::ExtSIOp::create(builder, to, operands[0]))
                 : arith::ExtUIOp::create(builder, to, operands[0])}};
  }
  if (op.getResult(0).getType().isIndex()) {
    if (std::optional<int64_t> constant = getConstantIntValue(op.getResult(0)))
      return {{builder.constant(*constant)}};
    if (isa<arith::AddIOp, arith::SubIOp, arith::MulIOp>(op))
      return {{isa<arith::AddIOp>(op) ? builder.add(operands[0], operands[1])
               : isa<arith::SubIOp>(op)
                   ? builder.sub(operands[0], operands[1])
                   : builder.mul(operands[0], operands[1])}};
  }
  Operation *copy = builder.clone(op);
  copy->setOperands(operands);
  return llvm::map_to_vector<2>(copy->getResults(), [](Value result) {
    result.setType(getRaisedElement(result.getType()));
    return Array{result};
  });
}

std::optional<Atom> findAtomOf(Value array, Attribute name) {
  if (auto text = dyn_cast_if_present<StringAttr>(name))
    if (std::optional<Atom> named = findAtom(text.getValue()))
      return named;
  Type element = getElementTypeOrSelf(array);
  if (element.isInteger())
    return findUsualAtom(element.getIntOrFloatBitWidth());
  return llvm::TypeSwitch<Type, std::optional<Atom>>(element)
      .Case([](Float64Type) { return Atom::Float; })
      .Case([](Float32Type) { return Atom::F32; })
      .Case([](Float16Type) { return Atom::F16; })
      .Case([](BFloat16Type) { return Atom::BF16; })
      .Default(std::nullopt);
}

Raiser::Arrays Raiser::raiseCall(func::CallOp call) {
  auto callee = symbols.lookup<func::FuncOp>(call.getCalleeAttr().getAttr());
  if (callee.isDeclaration() || callee.isPublic())
    return reject(*call);
  auto copy = func::CallOp::create(
      builder, call.getCallee(), flattenTypes(call.getResultTypes()),
      flatten(getAll(call.getOperands()), call.getOperandTypes()));
  return unflatten(copy.getResults(), call.getResultTypes());
}

Raiser::Arrays Raiser::raiseOp(Operation &op) {
  if (!isa<tensor::DimOp>(op) &&
      (llvm::any_of(op.getOperandTypes(), hasComplexElements) ||
       llvm::any_of(op.getResultTypes(), hasComplexElements)))
    return raiseComplexOp(op);
  if (llvm::any_of(op.getResultTypes(), [](Type type) {
        Type element = getRaisedElement(type);
        return (isa<ShapedType>(type) && !isa<RankedTensorType>(type)) ||
               !(element.isIntOrFloat() || isHandle(element));
      }))
    return reject(op);
  if (isa_and_present<ext::RemoraExtDialect>(op.getDialect()))
    return raiseExtOp(op);
  return llvm::TypeSwitch<Operation *, Arrays>(&op)
      .Case([&](func::CallOp call) { return raiseCall(call); })
      .Case([&](scf::IfOp branch) { return raiseIf(branch); })
      .Case([&](scf::ForOp loop) { return raiseFor(loop); })
      .Case([&](scf::WhileOp loop) { return raiseWhile(loop); })
      .Case([&](scf::ForallOp loop) { return raiseForall(loop); })
      .Case([&](linalg::LinalgOp structured) {
        return raiseStructured(structured);
      })
      .Case([&](tensor::CastOp cast) { return Arrays{get(cast.getSource())}; })
      .Case([&](tensor::DimOp dim) {
        std::optional<int64_t> axis = dim.getConstantIndex();
        const Values &extents = get(dim.getSource()).extents;
        return axis && uint64_t(*axis) < extents.size()
                   ? Arrays{{extents[*axis]}}
                   : reject(op);
      })
      .Case([&](tensor::EmptyOp empty) {
        auto extents =
            llvm::map_to_vector(empty.getMixedSizes(), [&](OpFoldResult size) {
              return getScalar(size);
            });
        Type type =
            getArrayType(getRaisedElement(empty.getType()), extents.size());
        return Arrays{{extents.empty()
                           ? builder.placeholder(type)
                           : EmptyOp::create(builder, type, extents),
                       extents}};
      })
      .Case([&](tensor::ExtractOp extract) {
        return Arrays{
            {read(get(extract.getTensor()), getScalars(extract.getIndices()))}};
      })
      .Case([&](tensor::InsertOp insert) {
        Array array = get(insert.getDest());
        Value element = getScalar(insert.getScalar());
        Part part;
        for (Value index : getScalars(insert.getIndices()))
          part.push_back({index, {}});
        array.value = part.empty() ? element
                                   : builder.insert(element, array.value, part,
                                                    array.extents);
        return Arrays{array};
      })
      .Case([&](tensor::FromElementsOp list) {
        return Arrays{list.getElements().empty()
                          ? makePlaceholder(list.getType())
                          : stackAll(getScalars(list.getElements()),
                                     list.getType().getShape())};
      })
      .Case([&](tensor::ExtractSliceOp slice) {
        return Arrays{raiseSlice(slice)};
      })
      .Case([&](tensor::InsertSliceOp insert) {
        return raiseInsertSlice(insert);
      })
      .Case(
          [&](tensor::ConcatOp concat) { return Arrays{raiseConcat(concat)}; })
      .Case<tensor::ReshapeOp, tensor::CollapseShapeOp, tensor::ExpandShapeOp>(
          [&](Operation *) { return Arrays{raiseReshape(op)}; })
      .Default([&](Operation *) -> Arrays {
        DenseElementsAttr elements;
        if (op.getNumResults() == 1 && matchPattern(&op, m_Constant(&elements)))
          return {raiseConstant(elements)};
        if (!isa_and_present<arith::ArithDialect, math::MathDialect>(
                op.getDialect()))
          return reject(op);
        if (!getRank(op.getResult(0).getType()))
          return raiseScalarOp(op);
        // An op on whole tensors applies to each element.
        Arrays operands = getAll(op.getOperands());
        Array result =
            tabulate(operands.back().extents, [&](ValueRange indices) {
              for (auto [operand, array] :
                   llvm::zip(op.getOperands(), operands))
                arrays[operand] = {
                    array.extents.empty() ? array.value : read(array, indices)};
              return raiseScalarOp(op)[0].value;
            });
        bind(op.getOperands(), operands);
        return op.getNumResults() == 1 ? Arrays{result} : reject(op);
      });
}

Raiser::Array Raiser::raiseStridedInput(Type element, unsigned rank,
                                        unsigned number, unsigned layout,
                                        int64_t unitAxis) {
  auto take = [&](unsigned input, unsigned axes) {
    return InputOp::create(builder, getArrayType(element, axes),
                           SmallVector<Type>(axes, builder.getI64Type()),
                           input);
  };
  InputOp span = take(number, 1);
  Values shape(take(layout, rank).getExtents()),
      strides(take(layout + 1, rank).getExtents());
  if (unitAxis < rank)
    strides[unitAxis] = builder.constant(1);
  auto readElement = [&](ValueRange indices) {
    Value offset = builder.constant(0);
    for (auto [index, stride] : llvm::zip(indices, strides))
      offset = builder.add(offset, builder.mul(index, stride));
    return builder.read(span.getArray(), offset, span.getExtents());
  };
  return {builder.tabulate(shape, readElement), shape};
}

void Raiser::raiseFunction(func::FuncOp function) {
  if (!function.getBody().hasOneBlock())
    return (void)reject(*function);
  builder.setInsertionPoint(function);
  builder.setLoc(function.getLoc());
  bool isEntry = function.isPublic();
  FunctionType type = function.getFunctionType();
  auto copy = func::FuncOp::create(
      builder, function.getName(),
      isEntry ? builder.getFunctionType({}, {})
              : builder.getFunctionType(flattenTypes(type.getInputs()),
                                        flattenTypes(type.getResults())));
  copy.setVisibility(function.getVisibility());
  builder.setInsertionPointToStart(copy.addEntryBlock());
  if (!isEntry) {
    Arrays results = raiseBlock(
        function.front(), unflatten(copy.getArguments(), type.getInputs()));
    func::ReturnOp::create(builder, flatten(results, type.getResults()));
    return;
  }

  Arrays arguments;
  auto unitAxes =
      function->getParentOp()->getAttrOfType<DenseI64ArrayAttr>(unitAxesName);
  unsigned nextInput = type.getNumInputs();
  for (unsigned number = 0; number < type.getNumInputs(); ++number) {
    Type parameter = type.getInput(number);
    if (unitAxes && number < unitAxes.size() && unitAxes[number] >= 0 &&
        getRank(parameter) && !hasComplexElements(parameter)) {
      arguments.push_back(raiseStridedInput(getRaisedElement(parameter),
                                            getRank(parameter), number,
                                            nextInput, unitAxes[number]));
      nextInput += 2;
      continue;
    }
    if (hasComplexElements(parameter))
      parameter = getTypeOfParts(parameter);
    unsigned rank = getRank(parameter);
    auto input = InputOp::create(
        builder, getArrayType(getRaisedElement(parameter), std::max(rank, 1U)),
        SmallVector<Type>(rank, builder.getI64Type()), number);
    arguments.push_back(
        {rank ? input.getArray()
              : builder.read(input.getArray(), builder.constant(0),
                             builder.constant(1)),
         input.getExtents()});
    if (parameter != type.getInput(number))
      arguments.back().extents.back() = builder.constant(2);
  }
  for (auto [number, result] :
       llvm::enumerate(raiseBlock(function.front(), arguments))) {
    std::optional<Atom> atom =
        findAtomOf(result.value, function.getResultAttr(number, "remora.atom"));
    if (hasComplexElements(type.getResult(number)))
      atom = getElementTypeOrSelf(result.value).isF32() ? Atom::C64
                                                        : Atom::Complex;
    if (!atom)
      return (void)reject(*function);
    OutputOp::create(builder,
                     result.extents.empty() ? builder.stack(result.value, {})
                                            : result.value,
                     result.extents, uint32_t(*atom));
  }
  func::ReturnOp::create(builder);
}

namespace {
struct Raise : impl::RaisePassBase<Raise> {
  void runOnOperation() override {
    if (failed(ext::recoverOps(getOperation())))
      return signalPassFailure();
    SmallVector<Operation *> originals;
    for (Operation &op : getOperation().getOps()) {
      if (!isa<func::FuncOp>(op)) {
        emitError(op.getLoc())
            << "the code generator cannot take this " << op.getName();
        return signalPassFailure();
      }
      originals.push_back(&op);
    }
    // IR of another stage has types that the raiser cannot carry on with.
    WalkResult stage =
        getOperation().walk<WalkOrder::PreOrder>([](Operation *op) {
          if (!llvm::is_contained({"remora", "nest"},
                                  op->getName().getDialectNamespace()))
            return WalkResult::advance();
          emitError(op->getLoc())
              << "the code generator cannot take this " << op->getName();
          return WalkResult::interrupt();
        });
    if (stage.wasInterrupted())
      return signalPassFailure();
    Raiser raiser(getOperation());
    for (Operation *op : originals)
      if (auto function = cast<func::FuncOp>(op); !function.isDeclaration())
        raiser.raiseFunction(function);
    for (Operation *op : originals)
      op->erase();
    if (raiser.hasFailed)
      signalPassFailure();
  }
};
} // namespace

} // namespace remora::nest
