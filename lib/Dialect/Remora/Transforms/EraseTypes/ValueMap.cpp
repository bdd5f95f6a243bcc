//===- ValueMap.cpp - What each value was erased to -----------------------===//

#include "ValueMap.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

void ValueMap::setDirect(ValueRange sources, ValueRange values) {
  for (Value source : sources)
    if (auto type = dyn_cast<ArrayType>(source.getType()))
      direct[source] = take(values, arrays.getDirectTypes(type).size());
}

Values ValueMap::getDirect(ValueRange sources) const {
  Values values;
  for (Value source : sources)
    values.append(direct.at(source));
  return values;
}

Values ValueMap::getStored(ValueRange sources) {
  return arrays.toStored(getDirect(sources), sources.getTypes());
}
