//===- Conversions.h - Between NumPy's arrays and Remora's ------*- C++ -*-===//

#ifndef REMORA_PYTHON_CONVERSIONS_H
#define REMORA_PYTHON_CONVERSIONS_H

#include "remora/Driver/Module.h"
#include <nanobind/nanobind.h>

namespace remora::python {

namespace nb = nanobind;

/// Raised in Python as `RemoraError`.
struct ProgramError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

void importNumPy();

/// Whether `object` is a NumPy array or scalar, or a Python number that an
/// atom can hold.
bool isPlainArgument(nb::handle object);
/// Reads such an object. The atoms are copied only if they are not dense,
/// aligned and in the machine's byte order; `owner` then keeps the copy alive.
/// With `keepsStrides`, a large array need not be dense. `position` counts
/// from 1.
Argument toArgument(nb::handle object, size_t position, nb::object &owner,
                    bool keepsStrides = false);
/// The atom type and the shape of an array, without its atoms.
runtime::Value toArrayType(nb::handle array, size_t position);

nb::object toDtype(runtime::Atom atom);
/// Arrays share the value's memory.
nb::object toPython(const runtime::Value &value);

} // namespace remora::python

#endif // REMORA_PYTHON_CONVERSIONS_H
