//===- Indices.cpp - Indices as values ------------------------------------===//

#include "Indices.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "remora/Dialect/Remora/IR/ErasedOps.h"
#include "remora/Dialect/Remora/IR/Forms.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

static constexpr StringLiteral tooLargeMessage =
    "an array is too large: its size overflows";

static RankedTensorType getExtentsType(MLIRContext *context) {
  return RankedTensorType::get({ShapedType::kDynamic},
                               IntegerType::get(context, 64));
}

Value Indices::createIndex(int64_t constant) {
  return arith::ConstantIndexOp::create(builder, constant);
}

Value Indices::createInt(int64_t constant) {
  return arith::ConstantOp::create(builder,
                                   builder.getI64IntegerAttr(constant));
}

Value Indices::toInt(Value index) {
  return builder.createOrFold<arith::IndexCastOp>(builder.getI64Type(), index);
}

Value Indices::toIndex(Value integer) {
  return builder.createOrFold<arith::IndexCastOp>(builder.getIndexType(),
                                                  integer);
}

Value Indices::toFloat(Value integer) {
  return builder.createOrFold<arith::SIToFPOp>(builder.getF64Type(), integer);
}

SmallVector<Type> Indices::getTypes(ArrayRef<Sort> sorts) const {
  SmallVector<Type> types;
  for (Sort sort : sorts) {
    if (sort == Sort::Shape)
      types.push_back(getExtentsType(builder.getContext()));
    types.push_back(builder.getIndexType());
  }
  return types;
}

Values Indices::getValues(ArrayRef<Term> indices) {
  Values values;
  for (const Term &index : indices) {
    if (const auto *shape = std::get_if<Shape>(&index))
      values.append({getExtents(*shape), getValue(getSize(*shape))});
    else if (const Dim &dim = std::get<Dim>(index); dim.isSigned())
      values.push_back(getSignedValue(dim));
    else
      values.push_back(getValue(dim));
  }
  return values;
}

void Indices::bind(ArrayRef<Variable> binders, ValueRange &values) {
  for (Variable binder : binders) {
    if (binder.getSort() == Sort::Shape)
      variables[binder] = take(values, 1)[0];
    variables[binder.withSort(Sort::Dim)] = take(values, 1)[0];
  }
}

std::vector<Term> Indices::bindNew(ArrayRef<Sort> sorts, ValueRange &values) {
  std::vector<Term> terms;
  for (Sort sort : sorts) {
    Variable variable = Variable::unknown(sort, newVariables++);
    bind(variable, values);
    terms.push_back(getTerm(builder.getContext(), variable));
  }
  return terms;
}

Dim Indices::bindNew(Value dimension) {
  ValueRange values = dimension;
  return std::get<Dim>(bindNew(Sort::Dim, values)[0]);
}

Dim Indices::getAxis(const Letter &letter) {
  if (const auto *variable = std::get_if<Variable>(&letter))
    return Dim(variable->withSort(Sort::Dim));
  return std::get<Dim>(letter);
}

Dim Indices::getSize(const Shape &shape) {
  Dim size = 1;
  for (const Letter &letter : shape.getLetters()) {
    Dim axis = getAxis(letter), product = size * axis;
    size = product.isTooLarge()
               ? bindNew(getValue(size)) * bindNew(getValue(axis))
               : product;
  }
  return size;
}

Value Indices::getExtents(const Shape &shape) {
  RankedTensorType type = getExtentsType(builder.getContext());
  Values pieces, run;
  auto endRun = [&] {
    auto fixed = type.clone({int64_t(run.size())});
    pieces.push_back(
        run.empty()
            ? Value(tensor::EmptyOp::create(builder, fixed, ValueRange()))
            : tensor::FromElementsOp::create(builder, fixed, run));
    run.clear();
  };
  for (const Letter &letter : shape.getLetters()) {
    if (const auto *dim = std::get_if<Dim>(&letter)) {
      run.push_back(getInt(*dim));
      continue;
    }
    if (!run.empty())
      endRun();
    pieces.push_back(variables.at(std::get<Variable>(letter)));
  }
  if (!run.empty() || pieces.empty())
    endRun();
  Value extents = pieces.size() == 1
                      ? pieces[0]
                      : tensor::ConcatOp::create(builder, 0, pieces);
  return builder.createOrFold<tensor::CastOp>(type, extents);
}

void Indices::checkSize(Value size) {
  Value limit = arith::ConstantOp::create(
      builder, builder.getF64FloatAttr(double(extentLimit)));
  // The comparison is unordered, because infinity times zero is still zero.
  createCheck(builder, builder.getLoc(),
              builder.createOrFold<arith::CmpFOp>(arith::CmpFPredicate::ULT,
                                                  size, limit),
              tooLargeMessage);
}

void Indices::checkNatural(Value extent) {
  createCheck(builder, builder.getLoc(),
              builder.createOrFold<arith::CmpIOp>(arith::CmpIPredicate::sge,
                                                  extent, createInt(0)),
              "negative extent {0}", extent);
}

void Indices::checkNatural(const Dim &dim) {
  Value extent = toInt(getSignedValue(dim));
  Dim added = dim.getAddedTerms();
  if (added == dim || added == Dim(0))
    return checkNatural(extent);
  createCheck(builder, builder.getLoc(),
              builder.createOrFold<arith::CmpIOp>(arith::CmpIPredicate::sge,
                                                  extent, createInt(0)),
              "negative extent {0}, because {1} is more than {2}",
              {extent, toInt(getSignedValue(added - dim)),
               toInt(getSignedValue(added))});
}

void Indices::checkCountable(const Shape &shape) {
  Dim size = getSize(shape);
  Value value = getValue(size);
  if (size.isSigned())
    createCheck(builder, builder.getLoc(),
                builder.createOrFold<arith::CmpIOp>(
                    arith::CmpIPredicate::slt, value, createIndex(extentLimit)),
                tooLargeMessage);
}

Value Indices::computeQuotient(Variable quotient) {
  const Dim &dividend = Dim::getDividend(quotient);
  Value value = getSignedValue(dividend),
        divisor = createIndex(quotient.getNumber());
  if (dividend.isNatural())
    return builder.createOrFold<arith::DivUIOp>(value, divisor);
  // For a negative x, the floor of x / k is ~(~x / k).
  Value sign = builder.createOrFold<arith::ShRSIOp>(value, createIndex(63));
  return builder.createOrFold<arith::XOrIOp>(
      builder.createOrFold<arith::DivUIOp>(
          builder.createOrFold<arith::XOrIOp>(value, sign), divisor),
      sign);
}

Value Indices::getFactor(Variable variable) {
  if (variable.isQuotient())
    return computeQuotient(variable);
  Value value = variables.at(variable);
  if (variable.getSort() == Sort::Shape)
    return builder.createOrFold<tensor::DimOp>(value, 0);
  return value;
}

static bool mayOverflow(const Dim &dim) {
  int64_t constant = dim.getConstantTerm();
  ArrayRef<Dim::Term> terms = dim.getTerms().drop_front(constant != 0);
  bool isPlainSum = llvm::all_of(terms, [](const Dim::Term &term) {
    return term.factors.size() == 1 && std::abs(term.coefficient) == 1;
  });
  // A sum with an Int in it wraps, as the program's own does.
  return !isPlainSum || (terms.size() > 1 && !dim.isSigned()) ||
         !llvm::isInt<32>(constant);
}

Value Indices::computePolynomial(const Dim &dim) {
  if (mayOverflow(dim)) {
    Value bound;
    for (const Dim::Term &term : dim.getTerms()) {
      Value product = arith::ConstantOp::create(
          builder, builder.getF64FloatAttr(double(std::abs(term.coefficient))));
      for (Variable factor : term.factors) {
        Value magnitude = toFloat(toInt(getFactor(factor)));
        if (Dim(factor).isSigned())
          magnitude = builder.createOrFold<arith::MaximumFOp>(
              magnitude, builder.createOrFold<arith::NegFOp>(magnitude));
        product = builder.createOrFold<arith::MulFOp>(magnitude, product);
      }
      bound =
          bound ? builder.createOrFold<arith::AddFOp>(bound, product) : product;
    }
    checkSize(bound);
  }
  Value sum;
  for (const Dim::Term &term : dim.getTerms()) {
    Value product;
    if (term.coefficient != 1 || term.factors.empty())
      product = createIndex(term.coefficient);
    for (Variable factor : term.factors)
      product = product ? builder.createOrFold<arith::MulIOp>(getFactor(factor),
                                                              product)
                        : getFactor(factor);
    sum = sum ? builder.createOrFold<arith::AddIOp>(product, sum) : product;
  }
  return sum;
}

void Indices::hoist(ValueRange operands) {
  while (true) {
    Block *block = builder.getInsertionBlock();
    Operation *loop = block->getParentOp();
    if (!(isRemoraOp(loop) || isa<scf::ForOp, scf::WhileOp>(loop)) ||
        llvm::any_of(operands, [&](Value operand) {
          return operand.getParentBlock() == block;
        }))
      return;
    builder.setInsertionPoint(loop);
  }
}

Value Indices::getSignedValue(const Dim &dim) {
  if (std::optional<int64_t> constant = dim.asConstant())
    return createIndex(*constant);
  if (std::optional<Variable> variable = dim.asVariable())
    return variables.at(*variable);

  Values operands;
  forEachVariable(dim, [&](Variable variable) {
    operands.push_back(variables.at(variable));
  });
  auto key = DimAttr::get(builder.getContext(), dim);
  for (Block *block = builder.getInsertionBlock(); block;
       block = block->getParentOp()->getBlock())
    if (auto found = computed.find({block, key});
        found != computed.end() && found->second.operands == operands)
      return found->second.value;

  OpBuilder::InsertionGuard guard(builder);
  hoist(operands);
  Value value = computePolynomial(dim);
  computed[{builder.getInsertionBlock(), key}] = {value, operands};
  return value;
}

Value Indices::getValue(const Dim &dim) {
  Value value = getSignedValue(dim);
  return dim.isNatural()
             ? value
             : builder.createOrFold<arith::MaxSIOp>(value, createIndex(0));
}

Value Indices::getInt(const Dim &dim) {
  if (std::optional<int64_t> constant = dim.asConstant())
    return createInt(std::max<int64_t>(*constant, 0));
  return toInt(getValue(dim));
}
