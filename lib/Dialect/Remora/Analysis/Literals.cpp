//===- Literals.cpp - Numbers at their final types ------------------------===//

#include "Draft.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Support/Numerals.h"
#include "llvm/Support/Error.h"

using namespace mlir;
using namespace remora;

static std::optional<APInt> parseInteger(StringRef text, IntegerType type) {
  text = text.ltrim('+');
  bool isNegative = text.consume_front("-");
  uint64_t magnitude = 0;
  if (text.getAsInteger(10, magnitude))
    return std::nullopt;
  APInt value(65, magnitude);
  if (isNegative)
    value.negate();
  unsigned width = type.getWidth();
  if (!(type.isUnsigned() ? value.isIntN(width) : value.isSignedIntN(width)))
    return std::nullopt;
  return value.trunc(width);
}

static std::optional<APFloat> parseFloat(StringRef text, FloatType type) {
  APFloat value(type.getFloatSemantics());
  auto status = llvm::expectedToOptional(
      value.convertFromString(text.ltrim('+'), APFloat::rmNearestTiesToEven));
  if (!status || (*status & APFloat::opOverflow))
    return std::nullopt;
  return value;
}

static std::optional<std::complex<APFloat>> parseComplex(StringRef text,
                                                         ComplexType type) {
  auto part = cast<FloatType>(type.getElementType());
  ComplexNumeral numeral =
      splitComplexNumeral(text).value_or(ComplexNumeral{text, "0"});
  std::optional<APFloat> real = parseFloat(numeral.real, part),
                         imaginary = parseFloat(numeral.imaginary, part);
  if (!real || !imaginary)
    return std::nullopt;
  return std::complex<APFloat>(*real, *imaginary);
}

DenseElementsAttr inference::convertLiteral(LiteralOp literal, ArrayType type,
                                            Reporter &reporter) {
  auto parseAll = [&](auto parse, auto atom) -> DenseElementsAttr {
    SmallVector<typename decltype(parse("", atom))::value_type> numbers;
    for (StringRef text : literal.getNumbers().getAsValueRange<StringAttr>()) {
      auto number = parse(text, atom);
      if (!number)
        return reporter.error(literal.getLoc(),
                              text + " does not fit in " + toSource(atom));
      numbers.push_back(*number);
    }
    return DenseElementsAttr::get(
        RankedTensorType::get(literal.getShape(), atom), numbers);
  };
  if (auto atom = dyn_cast<ComplexType>(type.getAtom()))
    return parseAll(parseComplex, atom);
  if (auto atom = dyn_cast<FloatType>(type.getAtom()))
    return parseAll(parseFloat, atom);
  return parseAll(parseInteger, cast<IntegerType>(type.getAtom()));
}
