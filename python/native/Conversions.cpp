//===- Conversions.cpp - Between NumPy's arrays and Remora's --------------===//
//
// A call on a tiny array should cost about what a ufunc's does, which takes
// NumPy's own C interface rather than the buffer protocol or DLPack.
//
//===----------------------------------------------------------------------===//

#include "Conversions.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Ordinal.h"
#include <nanobind/stl/string.h>

#define NPY_NO_DEPRECATED_API NPY_1_23_API_VERSION
#define NPY_TARGET_VERSION NPY_1_23_API_VERSION
#include <numpy/arrayobject.h>

using namespace remora;
using namespace remora::python;
using runtime::Atom;
using runtime::Value;

namespace {

/// For each atom. `importNumPy` makes them, and they are never freed. NumPy has
/// no dtype for BF16, so that one is null until `findBrainFloats` finds it.
std::array<PyArray_Descr *, atomTable.size()> descriptors;

nb::object adopt(void *object) {
  if (!object)
    throw nb::python_error();
  return nb::steal(static_cast<PyObject *>(object));
}

PyArrayObject *asArray(nb::handle object) {
  return reinterpret_cast<PyArrayObject *>(object.ptr());
}

/// Whether ml_dtypes, which is optional, gives BF16 a dtype.
bool findBrainFloats() {
  PyArray_Descr *&descriptor = descriptors[size_t(Atom::BF16)];
  if (descriptor)
    return true;
  try {
    nb::object type = nb::module_::import_("ml_dtypes").attr("bfloat16");
    if (!PyArray_DescrConverter(type.ptr(), &descriptor))
      throw nb::python_error();
  } catch (nb::python_error &error) {
    if (!error.matches(PyExc_ImportError))
      throw;
  }
  return descriptor;
}

/// The atom that a result is given as.
Atom getShownAtom(Atom atom) {
  return atom == Atom::BF16 && !findBrainFloats() ? Atom::F32 : atom;
}

std::optional<Atom> findAtomOf(PyArrayObject *array) {
  PyArray_Descr *own = PyArray_DESCR(array);
  for (const AtomInfo &row : atomTable)
    if (row.atom != Atom::BF16 &&
        own->kind == descriptors[size_t(row.atom)]->kind &&
        !PyDataType_ISUSERDEF(own) &&
        PyArray_ITEMSIZE(array) == getSize(row.atom))
      return row.atom;
  if (PyDataType_ISUSERDEF(own) && findBrainFloats() &&
      own->type_num == descriptors[size_t(Atom::BF16)]->type_num)
    return Atom::BF16;
  return std::nullopt;
}

Value widenBrainFloats(const Value &array) {
  runtime::Expected<Value> wide =
      runtime::allocateArray(Atom::F32, array.shape);
  if (!wide)
    throw ProgramError("error: " + wide.getError().message);
  std::copy_n(runtime::getAtoms<BrainFloat>(array),
              runtime::countAtoms(array.shape),
              runtime::getMutableAtoms<float>(*wide));
  return *wide;
}

/// Returns a new reference.
PyArray_Descr *makeDescriptor(Atom atom) {
  PyArray_Descr *descriptor = descriptors[size_t(atom)];
  Py_INCREF(descriptor);
  return descriptor;
}

/// The strides of `array` in atoms, if it is best read where it lies.
std::vector<int64_t> findUsableStrides(PyArrayObject *array) {
  // A smaller one is copied in far less time than its layout compiles in.
  constexpr npy_intp leastAtoms = 1 << 18;
  if (PyArray_IS_C_CONTIGUOUS(array) || !PyArray_ISBEHAVED_RO(array) ||
      PyArray_SIZE(array) < leastAtoms)
    return {};
  std::vector<int64_t> strides;
  for (npy_intp bytes :
       std::span(PyArray_STRIDES(array), PyArray_NDIM(array))) {
    if (bytes < 0 || bytes % PyArray_ITEMSIZE(array))
      return {};
    strides.push_back(bytes / PyArray_ITEMSIZE(array));
  }
  return strides;
}

[[noreturn]] void refuseArgument(size_t position, const std::string &reason) {
  throw ProgramError("error: argument " + std::to_string(position) + " " +
                     reason);
}

template <typename T>
Argument makeNumber(Atom atom, T number) {
  auto storage = std::make_shared<T>(number);
  Value value = runtime::borrowArray(atom, {}, nullptr);
  value.data = std::move(storage);
  return {std::move(value), /*adapts=*/atom != Atom::Bool};
}

nb::object toArray(const Value &value) {
  if (getShownAtom(value.atom) != value.atom)
    return toArray(widenBrainFloats(value));
  nb::object array = adopt(PyArray_NewFromDescr(
      &PyArray_Type, makeDescriptor(value.atom), int(value.shape.size()),
      value.shape.data(), nullptr, const_cast<void *>(value.data.get()),
      NPY_ARRAY_CARRAY, nullptr));
  if (value.shape.empty())
    return adopt(PyArray_Return(asArray(array.release())));
  using Owner = std::shared_ptr<const void>;
  nb::capsule owner(new Owner(value.data), [](void *kept) noexcept {
    delete static_cast<Owner *>(kept);
  });
  PyArray_SetBaseObject(asArray(array), owner.release().ptr());
  return array;
}

nb::object toIntOrText(runtime::PackedOrdinal ordinal) {
  return ordinal.limit ? nb::cast(formatOrdinal(ordinal))
                       : nb::cast(ordinal.finite);
}

/// The `cell`th cell, whose axes start at `axis`, of an array of boxes or
/// ordinals.
nb::object toNestedList(const Value &boxes, size_t axis, int64_t cell) {
  if (axis == boxes.shape.size())
    return boxes.kind == Value::Kind::Box
               ? toPython(boxes.children[cell])
               : toIntOrText(getOrdinal(boxes, cell));
  nb::list items;
  for (int64_t i = 0; i < boxes.shape[axis]; ++i)
    items.append(toNestedList(boxes, axis + 1, cell * boxes.shape[axis] + i));
  return items;
}

} // namespace

void python::importNumPy() {
  if (PyArray_ImportNumPyAPI() < 0)
    throw nb::python_error();
  for (const AtomInfo &row : atomTable) {
    nb::str code(row.npyCode.data(), row.npyCode.size());
    if (row.atom != Atom::BF16 &&
        !PyArray_DescrConverter(code.ptr(), &descriptors[size_t(row.atom)]))
      throw nb::python_error();
  }
}

bool python::isPlainArgument(nb::handle handle) {
  PyObject *object = handle.ptr();
  if (PyLong_Check(object)) {
    int overflow = 0;
    PyLong_AsLongLongAndOverflow(object, &overflow);
    return !overflow;
  }
  return PyArray_CheckExact(object) || PyFloat_Check(object) ||
         PyComplex_Check(object) || PyArray_IsScalar(object, Number) ||
         PyArray_IsScalar(object, Bool);
}

Value python::toArrayType(nb::handle object, size_t position) {
  if (!PyArray_Check(object.ptr()))
    throw nb::type_error("expected a NumPy array");
  PyArrayObject *array = asArray(object);
  if (std::optional<Atom> atom = findAtomOf(array))
    return runtime::borrowArray(
        *atom, {PyArray_DIMS(array), PyArray_DIMS(array) + PyArray_NDIM(array)},
        nullptr);
  refuseArgument(position,
                 std::string("has the dtype ") +
                     nb::str(nb::handle(object.attr("dtype"))).c_str() +
                     ", which is no atom type; convert it with astype to " +
                     listAtoms(&AtomInfo::dtype, "or"));
}

Argument python::toArgument(nb::handle handle, size_t position,
                            nb::object &owner, bool keepsStrides) {
  PyObject *object = handle.ptr();
  if (PyArray_Check(object)) {
    owner = nb::borrow(handle);
  } else if (PyArray_IsScalar(object, Generic)) {
    owner = adopt(PyArray_FromScalar(object, nullptr));
  } else if (PyBool_Check(object)) {
    return makeNumber(Atom::Bool, object == Py_True);
  } else if (PyFloat_Check(object)) {
    return makeNumber(Atom::Float, PyFloat_AS_DOUBLE(object));
  } else if (PyComplex_Check(object)) {
    return makeNumber(Atom::Complex,
                      std::complex(PyComplex_RealAsDouble(object),
                                   PyComplex_ImagAsDouble(object)));
  } else {
    int64_t integer = 0;
    if (!nb::try_cast(handle, integer))
      refuseArgument(position, "does not fit in Int");
    return makeNumber(Atom::Int, integer);
  }

  Value value = toArrayType(owner, position);
  std::vector<int64_t> strides;
  if (keepsStrides && !isComplex(value.atom))
    strides = findUsableStrides(asArray(owner));
  if (strides.empty() && !PyArray_ISCARRAY_RO(asArray(owner)))
    owner = adopt(PyArray_FromArray(asArray(owner), makeDescriptor(value.atom),
                                    NPY_ARRAY_CARRAY_RO));
  return {.value = runtime::borrowArray(value.atom, std::move(value.shape),
                                        PyArray_DATA(asArray(owner))),
          .strides = std::move(strides)};
}

nb::object python::toDtype(Atom atom) {
  return adopt(makeDescriptor(getShownAtom(atom)));
}

nb::object python::toPython(const Value &value) {
  switch (value.kind) {
  case Value::Kind::Base:
    if (value.atom == Atom::Char && value.shape.size() == 1)
      return adopt(PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND,
                                             value.data.get(), value.shape[0]));
    return toArray(value);
  case Value::Kind::Box:
    return toNestedList(value, 0, 0);
  case Value::Kind::Record: {
    if (holdsOrdinals(value))
      return toNestedList(value, 0, 0);
    nb::dict fields;
    for (size_t i = 0; i < value.children.size(); ++i)
      fields[value.fieldNames[i].c_str()] = toPython(value.children[i]);
    return fields;
  }
  case Value::Kind::Function:
    break;
  }
  throw ProgramError("error: the result holds a function, which cannot leave "
                     "Remora; define a function that applies it");
}
