//===- Parameters.cpp - The parameters of an imported function ------------===//

#include "remora/Frontend/Remora/Parameters.h"

using namespace mlir;
using namespace remora;

SmallVector<int64_t> remora::findSizeParameters(FnOp function) {
  SmallVector<int64_t> positions;
  if (function && function.getNames())
    for (auto [position, name] :
         llvm::enumerate(function.getNames()->getAsValueRange<StringAttr>()))
      if (name.starts_with(sizeParameterPrefix))
        positions.push_back(int64_t(position));
  return positions;
}

std::vector<std::string> remora::getParameterNames(FnOp function) {
  std::vector<std::string> names(function.getBody().getNumArguments());
  if (function.getNames())
    for (auto [name, written] :
         llvm::zip(names, function.getNames()->getAsValueRange<StringAttr>())) {
      StringRef bare = written;
      bare.consume_front(sizeParameterPrefix);
      name = bare;
    }
  return names;
}
