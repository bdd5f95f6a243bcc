//===- Layout.cpp - CoreFun's values as Remora's --------------------------===//

#include "Layout.h"

namespace remora::corefun {

static constexpr size_t maxParts = 8000;

int64_t countAlternatives(Type *type) {
  int64_t count = 1;
  for (; isA(type, Type::Sum) && isA(getPart(type, 0), Type::Unit); ++count)
    type = getPart(type, 1);
  return isA(type, Type::Unit) ? count : 0;
}

Value DefinitionsByType::refer(Builder &builder, const Twine &name, Type *type,
                               llvm::function_ref<void(DefOp)> define) {
  for (auto [known, def] : definitions)
    if (unify(known, type))
      return builder.refer(def);
  DefOp def = definitions.emplace_back(type, builder.declare(name)).second;
  define(def);
  return builder.refer(def);
}

std::pair<ArrayType, size_t> Layout::measure(Type *type) {
  type = strip(type);
  if (auto found = measures.find(type); found != measures.end())
    return found->second;
  SmallVector<ArrayType, 2> parts;
  size_t size = 1;
  for (Type *part :
       type->kind == Type::Recursive ? ArrayRef<Type *>() : type->parts) {
    parts.push_back(getType(part));
    size = std::min(size + measure(part).second, maxParts + 1);
  }

  mlir::MLIRContext *mlir = context.mlir;
  ArrayType result, boolType = builder.getScalarType(runtime::Atom::Bool);
  if (type->kind == Type::Unit)
    result = builder.getRecordType({}, {});
  else if (type->kind == Type::Integer)
    result = builder.getScalarType(type->atom);
  else if (type->kind == Type::Recursive)
    result = ArrayType::get(OpaqueType::get(mlir));
  else if (type->kind == Type::Product)
    result = builder.getRecordType(pairFields, parts);
  else if (isEnumeration(type))
    result = builder.getScalarType(runtime::Atom::Int);
  else if (type->kind == Type::Sum)
    result =
        isBool(type)
            ? boolType
            : builder.getRecordType(sumFields, {boolType, parts[0], parts[1]});
  else if (type->kind == Type::Function && parts[0] && parts[1])
    result = builder.getRecordType(
        directionFields,
        {ArrayType::get(FnType::get(mlir, parts[0], parts[1])),
         ArrayType::get(FnType::get(mlir, parts[1], parts[0]))});
  return measures[type] = {result, size};
}

bool Layout::fits(Type *type, StringRef where) {
  if (!measures.contains(strip(type)) || measure(type).second > maxParts)
    forEachNode(type, [&](Type *node) {
      if (measure(node).second > maxParts)
        context.error(where, "limit: a type here has more than " +
                                 Twine(maxParts) + " parts");
    });
  return !context.hasFailed;
}

Value Layout::inject(Type *sum, unsigned side, Value payload) {
  if (isEnumeration(sum) && side == 0)
    return builder.integer(0);
  if (isEnumeration(sum))
    return isBool(getPart(sum, 1))
               ? builder.apply(
                     PrimitiveId::Select,
                     {payload, builder.integer(1), builder.integer(2)})
               : builder.apply(PrimitiveId::Add, {payload, builder.integer(1)});
  Value tag = builder.boolean(side == 0);
  if (isBool(sum))
    return tag;
  Value other = makePlaceholder(getPart(sum, 1 - side));
  return builder.record(sumFields,
                        {tag, side ? other : payload, side ? payload : other});
}

Value Layout::isLeft(Type *sum, Value value) {
  if (isEnumeration(sum))
    return builder.apply(PrimitiveId::Equal, {value, builder.integer(0)});
  return isBool(sum) ? value : builder.field(value, sumFields[0]);
}

Value Layout::isSide(Type *sum, unsigned side, Value value) {
  Value tag = isLeft(sum, value);
  return side ? builder.apply(PrimitiveId::Not, tag) : tag;
}

Value Layout::getPayload(Type *sum, unsigned side, Value value) {
  if (isA(getPart(sum, side), Type::Unit))
    return makeUnit();
  if (!isEnumeration(sum))
    return builder.field(value, sumFields[1 + side]);
  return builder.apply(isBool(getPart(sum, 1)) ? PrimitiveId::Equal
                                               : PrimitiveId::Subtract,
                       {value, builder.integer(1)});
}

Value Layout::split(Type *sum, Value value,
                    llvm::function_ref<Value(unsigned, Value)> body) {
  return builder.choose(
      isLeft(sum, value), [&] { return body(0, getPayload(sum, 0, value)); },
      [&] { return body(1, getPayload(sum, 1, value)); });
}

Value Layout::unroll(Type *recursive, Value value) {
  return builder.annotate(builder.apply(PrimitiveId::Unseal, value),
                          getType(getPart(recursive, 0)));
}

Value Layout::makePlaceholder(Type *type) {
  switch (context.hasFailed ? Type::Unit : strip(type)->kind) {
  case Type::Integer:
    return builder.integer(0, strip(type)->atom);
  case Type::Sum:
    return inject(type, 0, makePlaceholder(getPart(type, 0)));
  case Type::Product: {
    Value first = makePlaceholder(getPart(type, 0));
    return makePair(first, makePlaceholder(getPart(type, 1)));
  }
  case Type::Recursive:
    return roll(makeUnit());
  case Type::Parameter:
    return samples.lookup(strip(type));
  default:
    return makeUnit();
  }
}

Value Layout::compare(Type *type, Value a, Value b) {
  auto orTrue = [&](Value truth) {
    return truth ? truth : builder.boolean(true);
  };
  if (context.hasFailed || isA(type, Type::Unit))
    return nullptr;
  if (isA(type, Type::Product)) {
    auto compareItems = [&](unsigned i) {
      return compare(getPart(type, i), getItem(a, i), getItem(b, i));
    };
    return builder.both(compareItems(0), [&] { return compareItems(1); });
  }
  if (isA(type, Type::Sum) && !countAlternatives(type))
    return split(type, a, [&](unsigned side, Value payload) {
      return builder.both(isSide(type, side, b), [&] {
        return compare(getPart(type, side), payload, getPayload(type, side, b));
      });
    });
  if (!isA(type, Type::Recursive))
    return builder.apply(PrimitiveId::Equal, {a, b});

  auto define = [&](DefOp def) {
    builder.define(
        def, {getType(type), getType(type)},
        builder.getScalarType(runtime::Atom::Bool), [&](ValueRange pair) {
          return orTrue(compare(getPart(type, 0), unroll(type, pair[0]),
                                unroll(type, pair[1])));
        });
  };
  return builder.apply(comparisons.refer(builder, "equal", type, define),
                       {a, b});
}

} // namespace remora::corefun
