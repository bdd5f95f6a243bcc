//===- EffectPrimitives.cpp - Primitives that fail, print or read ---------===//

#include "Evaluator.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Effects.h"
#include "remora/Runtime/Ordinal.h"
#include "remora/Syntax/Reader.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

static std::span<const int64_t> getIntegers(const Array &vector) {
  return {vector.getAtoms<int64_t>().data(), size_t(vector.size())};
}

static Result checkAssertion(Machine &machine, Arguments cells) {
  if (cells[0].getScalar<bool>())
    return cells[3];
  ArrayRef<char32_t> characters = cells[1].getAtoms<char32_t>();
  std::string message =
      syntax::encodeUTF8({characters.data(), characters.size()});
  for (int64_t position = 0; position < 10; ++position) {
    std::string mark = "{" + std::to_string(position) + "}";
    std::string value = std::to_string(
        position < cells[2].size() ? getIntegers(cells[2])[position] : 0);
    for (size_t at = 0; (at = message.find(mark, at)) != message.npos;)
      message.replace(at, mark.size(), value);
  }
  return machine.fail(message);
}

static Result trace(Machine &machine, const Builtin &builtin, Arguments cells) {
  FailureOr<runtime::Value> value =
      exportArray(machine, cells[1], builtin.atom);
  if (failed(value))
    return failure();
  if (runtime::MaybeError error = traceValue(getIntegers(cells[0]), *value))
    return machine.fail(error->message);
  return cells[2];
}

static Result readFile(Machine &machine, const Builtin &builtin,
                       const Array &name) {
  bool isRaw = builtin.primitive->id == PrimitiveId::ReadRawFile;
  std::optional<runtime::Atom> atom =
      isRaw ? runtime::Atom::F32 : asBaseAtom(builtin.atom);
  if (!atom || isComplex(*atom))
    return machine.fail(runtime::unreadableMessage);
  ArrayRef<int64_t> shape = builtin.getIndex("@s");
  auto array = runtime::readArrayFile(getIntegers(name), *atom,
                                      {shape.data(), shape.size()}, isRaw);
  if (!array)
    return machine.fail(array.getError().message);
  return Array(getKind(*atom), shape,
               std::const_pointer_cast<void>(array->data));
}

static Result computeOnOrdinals(Machine &machine, Arguments cells) {
  auto get = [&](size_t position) {
    return cells[position].getScalar<int64_t>();
  };
  auto part =
      runtime::computeOrdinal(get(0), {get(1), get(2)}, {get(3), get(4)});
  if (!part)
    return machine.fail(part.getError().message);
  return Array::scalar(*part);
}

static Result readItems(Machine &machine, const Builtin &builtin,
                        Arguments cells) {
  auto get = [&](size_t position) {
    return cells[position].getScalar<int64_t>();
  };
  if (!machine.getHooks().readItems)
    return machine.fail("this call has no stream to read");
  auto items = machine.getHooks().readItems(get(0), get(1), get(2));
  if (items)
    items = runtime::copyArray(items->atom, items->shape, items->data.get());
  if (!items)
    return machine.fail(items.getError().message);
  if (items->atom != asBaseAtom(builtin.atom) ||
      ArrayRef(items->shape).drop_front() != builtin.getIndex("@s"))
    return machine.fail("the stream has items of another type");
  return makeScalarObject(
      Box{{Extents{items->shape[0]}},
          Array(getKind(items->atom), items->shape,
                std::const_pointer_cast<void>(items->data))});
}

static Result writeItems(Machine &machine, const Builtin &builtin,
                         const Array &items) {
  if (!machine.getHooks().writeItems)
    return machine.fail("this value is infinite; take a finite piece of it");
  FailureOr<runtime::Value> value = exportArray(machine, items, builtin.atom);
  if (failed(value))
    return failure();
  if (runtime::MaybeError error =
          machine.getHooks().writeItems(std::move(*value)))
    return machine.fail(error->message);
  return Array::scalar(true);
}

Result interpreter::applyEffectPrimitive(Machine &machine,
                                         const Builtin &builtin,
                                         Arguments cells) {
  switch (builtin.primitive->id) {
  case PrimitiveId::Assert:
    return checkAssertion(machine, cells);
  case PrimitiveId::Undefined:
    return Array::undefined(builtin.getIndex("@s"));
  case PrimitiveId::ComputeOrdinal:
    return computeOnOrdinals(machine, cells);
  case PrimitiveId::ReadItems:
    return readItems(machine, builtin, cells);
  case PrimitiveId::WriteItems:
    return writeItems(machine, builtin, cells[0]);
  case PrimitiveId::Trace:
    return trace(machine, builtin, cells);
  default:
    return readFile(machine, builtin, cells[0]);
  }
}
