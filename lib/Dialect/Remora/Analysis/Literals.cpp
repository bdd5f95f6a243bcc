//===- Literals.cpp - Numbers at their final types ------------------------===//

#include "Draft.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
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

DenseElementsAttr inference::convertLiteral(LiteralOp literal, ArrayType type,
                                            Reporter &reporter) {
  SmallVector<APInt> integers;
  SmallVector<APFloat> floats;
  auto floatType = dyn_cast<FloatType>(type.getAtom());
  for (StringRef text : literal.getNumbers().getAsValueRange<StringAttr>()) {
    if (floatType) {
      if (std::optional<APFloat> value = parseFloat(text, floatType)) {
        floats.push_back(*value);
        continue;
      }
    } else if (auto value =
                   parseInteger(text, cast<IntegerType>(type.getAtom()))) {
      integers.push_back(*value);
      continue;
    }
    return reporter.error(literal.getLoc(), text + " does not fit in " +
                                                toSource(type.getAtom()));
  }
  auto tensor = RankedTensorType::get(literal.getShape(), type.getAtom());
  return floatType ? DenseElementsAttr::get(tensor, floats)
                   : DenseElementsAttr::get(tensor, integers);
}
