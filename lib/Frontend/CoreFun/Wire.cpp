//===- Wire.cpp - Values as vectors of words ------------------------------===//

#include "Boundary.h"

namespace remora::corefun {

using runtime::Atom;

Wire::Wire(Layout &layout) : layout(layout), builder(layout.builder) {
  Context &context = layout.context;
  wordList = makeType(context, Type::Recursive);
  Type *link = makeType(context, Type::Product,
                        {makeType(context, Type::Integer), wordList});
  wordList->parts = {
      makeType(context, Type::Sum, {makeType(context, Type::Unit), link})};
}

Value Wire::read(Type *type, Value words, Value &position) {
  auto takeWord = [&] {
    Value word = builder.apply(PrimitiveId::Index, {words, position});
    position = builder.apply(PrimitiveId::Add, {position, builder.integer(1)});
    return word;
  };
  auto takePair = [&](Value pair) {
    position = layout.getItem(pair, 1);
    return layout.getItem(pair, 0);
  };
  switch (strip(type)->kind) {
  case Type::Integer:
    return builder.convert(takeWord(), strip(type)->atom);
  case Type::Product: {
    Value first = read(getPart(type, 0), words, position);
    return layout.makePair(first, read(getPart(type, 1), words, position));
  }
  case Type::Sum: {
    Value isLeft =
        builder.apply(PrimitiveId::Equal, {takeWord(), builder.integer(0)});
    if (isBool(type))
      return isLeft;
    auto readSide = [&](unsigned side) {
      Value next = position, payload = read(getPart(type, side), words, next);
      return layout.makePair(layout.inject(type, side, payload), next);
    };
    return takePair(builder.choose(
        isLeft, [&] { return readSide(0); }, [&] { return readSide(1); }));
  }
  case Type::Recursive:
    break;
  default:
    return layout.makeUnit();
  }

  auto define = [&](DefOp def) {
    auto length = remora::Variable::named(Sort::Dim, "$n");
    ArrayType word = builder.getScalarType(Atom::Int);
    builder.define(
        def, {word.inFrame(Shape{Dim(length)}), word},
        builder.getRecordType(pairFields, {layout.getType(type), word}),
        [&](ValueRange arguments) {
          Value next = arguments[1];
          Value contents = read(getPart(type, 0), arguments[0], next);
          return layout.makePair(layout.roll(contents), next);
        },
        length);
  };
  return takePair(builder.apply(readers.refer(builder, "read", type, define),
                                {words, position}));
}

Value Wire::prepend(Type *type, Value value, Value list) {
  auto addWord = [&](Value word) {
    return layout.roll(
        layout.inject(getPart(wordList, 0), 1, layout.makePair(word, list)));
  };
  switch (strip(type)->kind) {
  case Type::Integer:
    return addWord(builder.convert(value, Atom::Int));
  case Type::Product:
    for (unsigned position : {0, 1})
      list = prepend(getPart(type, position), layout.getItem(value, position),
                     list);
    return list;
  case Type::Sum:
    list = addWord(builder.convert(layout.isSide(type, 1, value), Atom::Int));
    return isBool(type)
               ? list
               : layout.split(type, value, [&](unsigned side, Value payload) {
                   return prepend(getPart(type, side), payload, list);
                 });
  case Type::Recursive:
    break;
  default:
    return list;
  }

  auto define = [&](DefOp def) {
    ArrayType listType = layout.getType(wordList);
    builder.define(def, {layout.getType(type), listType}, listType,
                   [&](ValueRange arguments) {
                     return prepend(getPart(type, 0),
                                    layout.unroll(type, arguments[0]),
                                    arguments[1]);
                   });
  };
  return builder.apply(writers.refer(builder, "write", type, define),
                       {value, list});
}

Value Wire::write(Type *type, Value value) {
  Value empty =
      layout.roll(layout.inject(getPart(wordList, 0), 0, layout.makeUnit()));
  return Boundary(layout).toOuter(wordList, prepend(type, value, empty));
}

} // namespace remora::corefun
