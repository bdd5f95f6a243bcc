//===- MapAtoms.h - A function of atoms, at each position -------*- C++ -*-===//

#ifndef REMORA_INTERPRETER_MAPATOMS_H
#define REMORA_INTERPRETER_MAPATOMS_H

#include "Evaluator.h"

namespace remora::interpreter {

/// `operands` have one shape, and atoms of type T.
template <typename T, typename Function>
Result mapAtoms(Machine &machine, Arguments operands, Function function) {
  const T *a = operands.front().getAtoms<T>().data(),
          *b = operands.back().getAtoms<T>().data();
  auto compute = [&](size_t i) {
    if constexpr (std::invocable<Function, T>)
      return function(a[i]);
    else
      return function(a[i], b[i]);
  };
  using To = decltype(compute(0));
  Result result = machine.allocate(getKind<To>(), operands[0].getShape());
  if (succeeded(result))
    for (auto [i, atom] : llvm::enumerate(result->getAtoms<To>()))
      atom = compute(i);
  return result;
}

} // namespace remora::interpreter

#endif // REMORA_INTERPRETER_MAPATOMS_H
