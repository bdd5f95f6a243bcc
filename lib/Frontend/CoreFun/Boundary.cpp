//===- Boundary.cpp - Values as Remora programs see them ------------------===//

#include "Boundary.h"
#include "llvm/Support/SaveAndRestore.h"

namespace remora::corefun {

using runtime::Atom;

namespace {
/// A tuple or a record, as one flat record.
struct Fields {
  explicit Fields(Type *type);
  SmallVector<StringRef> getNames() const {
    return {names.begin(), names.end()};
  }

  SmallVector<Type *> types;
  SmallVector<std::string> names;
};
} // namespace

static Type *findRecord(Type *type) {
  Type *variant = findVariant(type);
  return variant && !variant->data->labels.empty() ? variant : nullptr;
}

Fields::Fields(Type *type) {
  if (Type *record = findRecord(type)) {
    types = getFieldTypes(record, 0);
    llvm::append_range(names, llvm::map_range(record->data->labels,
                                              std::mem_fn(&StringRef::str)));
    return;
  }
  do {
    types.push_back(getPart(type, 0));
    type = getPart(type, 1);
  } while (getSolved(type)->kind == Type::Product);
  types.push_back(type);
  while (names.size() < types.size())
    names.push_back("_" + std::to_string(names.size() + 1));
}

/// The type `1 + T` inside a list or a natural number has this `T`.
static Type *getLink(Type *type) { return getPart(getPart(type, 0), 1); }

Boundary::Form Boundary::getForm(Type *type) const {
  if (findRecord(type) || isA(type, Type::Product))
    return Form::Record;
  if (isA(type, Type::Sum))
    return isBool(type)              ? Form::Same
           : countAlternatives(type) ? Form::Enumeration
                                     : Form::Sum;
  if (!isA(type, Type::Recursive) || !isA(getPart(type, 0), Type::Sum) ||
      !isA(getPart(getPart(type, 0), 0), Type::Unit))
    return Form::Same;
  Type *link = getLink(type);
  if (unify(link, type))
    return Form::Natural;
  if (!isA(link, Type::Product) || !unify(getPart(link, 1), type))
    return Form::Same;
  bool containsItself = false;
  forEachNode(getPart(link, 0),
              [&](Type *node) { containsItself |= node == strip(type); });
  return containsItself ? Form::Same : Form::List;
}

ArrayType Boundary::getOuterType(Type *type) {
  switch (getForm(type)) {
  case Form::Same:
    return layout.getType(type);
  case Form::Enumeration:
  case Form::Natural:
    return builder.getScalarType(Atom::Int);
  case Form::Record: {
    Fields fields(type);
    return builder.getRecordType(
        fields.getNames(), llvm::map_to_vector(fields.types, [&](Type *t) {
          return getOuterType(t);
        }));
  }
  case Form::Sum:
    return builder.getRecordType(sumFields, {builder.getScalarType(Atom::Bool),
                                             getOuterType(getPart(type, 0)),
                                             getOuterType(getPart(type, 1))});
  case Form::List:
    break;
  }
  auto length = remora::Variable::named(Sort::Dim, "$n");
  return ArrayType::get(quantify(
      Quantifier::Sigma, length,
      getOuterType(getPart(getLink(type), 0)).inFrame(Shape{Dim(length)})));
}

Value Boundary::getNext(Type *type, Value value) {
  return layout.getPayload(getPart(type, 0), 1, layout.unroll(type, value));
}

Value Boundary::countLinks(Type *type, Value value) {
  bool isList = getForm(type) == Form::List;
  Value goesOn = builder.function({ArrayType()}, [&](ValueRange state) {
    return layout.isSide(getPart(type, 0), 1,
                         layout.unroll(type, layout.getItem(state[0], 1)));
  });
  Value advance = builder.function({ArrayType()}, [&](ValueRange state) {
    Value link = getNext(type, layout.getItem(state[0], 1));
    Value count = builder.apply(
        PrimitiveId::Add, {layout.getItem(state[0], 0), builder.integer(1)});
    return layout.makePair(count, isList ? layout.getItem(link, 1) : link);
  });
  Value start = layout.makePair(builder.integer(0), value);
  return layout.getItem(
      builder.apply(PrimitiveId::While, {goesOn, advance, start}), 0);
}

Value Boundary::listToBox(Type *type, Value list) {
  Type *item = getPart(getLink(type), 0);
  Value positions =
      builder.apply(PrimitiveId::IotaVector, countLinks(type, list));
  return builder.unbox(positions, [&](Value vector) -> Value {
    Value advance = builder.function(
        {layout.getType(getLink(type)), builder.getScalarType(Atom::Int)},
        [&](ValueRange link) {
          return getNext(type, layout.getItem(link[0], 1));
        });
    Value start = layout.makePair(layout.makePlaceholder(item), list);
    Value links = builder.apply(PrimitiveId::Scan, {advance, start, vector});
    Value convert = builder.function(layout.getType(item), [&](ValueRange one) {
      return toOuter(item, one[0]);
    });
    return BoxOp::create(builder.ops, builder.loc, builder.unknown,
                         builder.apply(convert, layout.getItem(links, 0)),
                         nullptr);
  });
}

static Value makeEnd(Layout &layout, Type *type) {
  return layout.roll(layout.inject(getPart(type, 0), 0, layout.makeUnit()));
}

static Value makeLink(Layout &layout, Type *type, Value link) {
  return layout.roll(layout.inject(getPart(type, 0), 1, link));
}

Value Boundary::boxToList(Type *type, Value box) {
  Type *item = getPart(getLink(type), 0);
  return builder.unbox(box, [&](Value vector) {
    Value prepend = builder.function(
        {getOuterType(item), layout.getType(type)}, [&](ValueRange pair) {
          return makeLink(layout, type,
                          layout.makePair(fromOuter(item, pair[0]), pair[1]));
        });
    return builder.apply(PrimitiveId::Fold,
                         {prepend, makeEnd(layout, type),
                          builder.apply(PrimitiveId::Reverse, vector)});
  });
}

Value Boundary::toOuter(Type *type, Value value) {
  SmallVector<Value> parts;
  switch (getForm(type)) {
  case Form::Same:
  case Form::Enumeration:
    return value;
  case Form::Natural:
  case Form::List: {
    if (isPresent)
      value = builder.choose(
          isPresent, [&] { return value; },
          [&] { return makeEnd(layout, type); });
    llvm::SaveAndRestore items(isPresent, Value());
    return getForm(type) == Form::List ? listToBox(type, value)
                                       : countLinks(type, value);
  }
  case Form::Sum: {
    parts.push_back(layout.isLeft(type, value));
    for (unsigned side : {0, 1}) {
      llvm::SaveAndRestore inSide(isPresent, builder.both(isPresent, [&] {
        return layout.isSide(type, side, value);
      }));
      parts.push_back(
          toOuter(getPart(type, side), layout.getPayload(type, side, value)));
    }
    return builder.record(sumFields, parts);
  }
  case Form::Record:
    break;
  }
  Fields fields(type);
  for (auto [position, field] : llvm::enumerate(fields.types)) {
    bool isLast = position + 1 == fields.types.size();
    parts.push_back(toOuter(field, isLast ? value : layout.getItem(value, 0)));
    if (!isLast)
      value = layout.getItem(value, 1);
  }
  return builder.record(fields.getNames(), parts);
}

void Boundary::collectSamples(Type *type, Value value) {
  if (isA(type, Type::Parameter))
    layout.samples[strip(type)] = value;
  if (!containsKind(type, Type::Parameter))
    return;
  if (getForm(type) == Form::Sum) {
    for (unsigned side : {0, 1})
      collectSamples(getPart(type, side), layout.getPayload(type, side, value));
  } else if (getForm(type) == Form::Record) {
    Fields fields(type);
    for (auto [field, name] : llvm::zip(fields.types, fields.names))
      collectSamples(field, builder.field(value, name));
  }
}

Value Boundary::fromOuter(Type *type, Value value) {
  auto requireBelow = [&](int64_t limit) {
    Value isNatural =
        builder.apply(PrimitiveId::GreaterEqual, {value, builder.integer(0)});
    Value isBelow =
        builder.apply(PrimitiveId::Less, {value, builder.integer(limit)});
    builder.require(builder.apply(PrimitiveId::And, {isNatural, isBelow}),
                    "{0} stands for no value of the type " + toText(type),
                    value);
  };
  switch (getForm(type)) {
  case Form::Same:
    return value;
  case Form::List:
    return boxToList(type, value);
  case Form::Natural: {
    requireBelow(INT64_MAX);
    Value next = builder.function(layout.getType(type), [&](ValueRange number) {
      return makeLink(layout, type, number[0]);
    });
    return builder.apply(PrimitiveId::Iterate,
                         {value, next, makeEnd(layout, type)});
  }
  case Form::Enumeration:
    requireBelow(countAlternatives(type));
    return value;
  case Form::Sum:
    return layout.split(type, value, [&](unsigned side, Value payload) {
      return layout.inject(type, side, fromOuter(getPart(type, side), payload));
    });
  case Form::Record:
    break;
  }
  Fields fields(type);
  Value rest;
  for (auto [field, name] :
       llvm::reverse(llvm::zip(fields.types, fields.names))) {
    Value item = fromOuter(field, builder.field(value, name));
    rest = rest ? layout.makePair(item, rest) : item;
  }
  return rest;
}

} // namespace remora::corefun
