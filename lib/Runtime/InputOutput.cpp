//===- InputOutput.cpp - Values into and out of compiled code -------------===//

#include "Objects.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Effects.h"
#include "remora/Runtime/Files.h"
#include <algorithm>
#include <cstring>

using namespace remora::runtime;

namespace {

/// A `remora.layout`, as docs/linalg-form.md describes it.
struct Layout {
  /// An array of this layout, without its shape or contents.
  Value prototype;
  std::vector<Layout> children;
  /// Whether this record is an array, and then the sizes that its types name.
  bool isSized = false;
};

/// The compiler writes layouts, so they are known to be well formed.
class LayoutReader {
public:
  explicit LayoutReader(std::string_view text) : rest(text) {}

  Layout read() {
    Layout layout;
    Value &value = layout.prototype;
    if (!consume("(")) {
      std::string_view name = rest.substr(0, rest.find_first_of(" )"));
      value.atom = *findAtom(name);
      consume(name);
      return layout;
    }
    layout.isSized = consume("sized");
    if (layout.isSized || consume("record")) {
      value.kind = Value::Kind::Record;
      for (; consume("("); consume(")")) {
        value.fieldNames.push_back(readString());
        layout.children.push_back(read());
      }
    } else if (consume("fn")) {
      value.kind = Value::Kind::Function;
      value.typeText = readString();
    } else if (consume("box")) {
      value.kind = Value::Kind::Box;
      value.typeText = readString();
      layout.children.push_back(read());
    }
    consume(")");
    return layout;
  }

private:
  bool consume(std::string_view word) {
    while (rest.starts_with(' '))
      rest.remove_prefix(1);
    if (!rest.starts_with(word))
      return false;
    rest.remove_prefix(word.size());
    return true;
  }

  std::string readString() {
    std::string text;
    for (consume("\""); rest.front() != '"'; rest.remove_prefix(1)) {
      if (rest.front() == '\\')
        rest.remove_prefix(1);
      text += rest.front();
    }
    consume("\"");
    return text;
  }

  std::string_view rest;
};

/// Only a result may share its memory, since the code goes on after the others.
Expected<Value> takeAtoms(Atom atom, std::vector<int64_t> shape,
                          RemoraRtObject *atoms, bool isResult) {
  std::shared_ptr<const void> data =
      isResult && atoms ? shareContents(atoms) : nullptr;
  if (!data)
    return copyArray(atom, std::move(shape), atoms ? atoms->data : nullptr);
  Value array = borrowArray(atom, std::move(shape), nullptr);
  array.data = std::move(data);
  return array;
}

/// The complexes whose real and imaginary parts are in two objects.
Expected<Value> joinParts(Atom atom, std::vector<int64_t> shape,
                          RemoraRtObject *reals, RemoraRtObject *imaginaries) {
  Expected<Value> array = allocateArray(atom, std::move(shape));
  if (!array)
    return array;
  auto join = [&]<typename T>(T) {
    for (int64_t i = 0, count = countAtoms(array->shape); i < count; ++i)
      getMutableAtoms<std::complex<T>>(*array)[i] = {
          static_cast<const T *>(reals->data)[i],
          static_cast<const T *>(imaginaries->data)[i]};
  };
  atom == Atom::C64 ? join(float()) : join(double());
  return array;
}

RemoraRtObject **getWords(RemoraRtObject *object) {
  return static_cast<RemoraRtObject **>(object->data);
}

void writeSize(Value &value, const std::string &name, const std::string &size) {
  for (size_t at = 0;
       (at = value.typeText.find(name, at)) != std::string::npos;)
    value.typeText.replace(at, name.size(), size);
  for (Value &child : value.children)
    writeSize(child, name, size);
}

Value openSized(Value record) {
  Value array = std::move(record.children[0]);
  for (size_t i = 1; i < record.children.size(); ++i)
    writeSize(array, record.fieldNames[i],
              std::to_string(*getAtoms<int64_t>(record.children[i])));
  return array;
}

/// Reads one array, and advances `leaves` past it.
Expected<Value> takeValue(const Layout &layout, RemoraRtObject **&leaves,
                          bool isResult) {
  Value value = layout.prototype;
  RemoraRtObject *extents = *leaves++;
  auto *first = static_cast<const int64_t *>(extents->data);
  value.shape.assign(first, first + extents->bytes / sizeof(int64_t));
  if (value.kind == Value::Kind::Base && isComplex(value.atom)) {
    leaves += 2;
    return joinParts(value.atom, std::move(value.shape), leaves[-2],
                     leaves[-1]);
  }
  if (value.kind == Value::Kind::Base)
    return takeAtoms(value.atom, std::move(value.shape), *leaves++, isResult);

  bool isBox = value.kind == Value::Kind::Box;
  RemoraRtObject **boxes = isBox ? getWords(*leaves++) : nullptr;
  size_t count = isBox ? countAtoms(value.shape) : layout.children.size();
  for (size_t i = 0; i < count; ++i) {
    RemoraRtObject **contents = isBox ? getWords(boxes[i]) : nullptr;
    Expected<Value> child =
        isBox ? takeValue(layout.children[0], contents, isResult)
              : takeValue(layout.children[i], leaves, isResult);
    if (!child)
      return child;
    value.children.push_back(std::move(*child));
  }
  if (layout.isSized)
    return openSized(std::move(value));
  return value;
}

enum class Role { Expression, Result, Items };

/// No exception may unwind through compiled code.
template <typename Maker>
void handOver(RemoraRtContext *context, Role role, Maker make) {
  if (context->status)
    return;
  try {
    Call &call = *asWorker(context).call;
    Expected<Value> value = make();
    if (!value)
      failCall(context, "", value.getError().message);
    else if (role != Role::Items)
      call.onValue(openUnboxed(std::move(*value)), role == Role::Result);
    else if (MaybeError error = call.writeItems(std::move(*value)))
      failCall(context, "", error->message);
  } catch (const std::bad_alloc &) {
    failCall(context, "", "out of memory");
  }
}

} // namespace

void remoraRtEmit(RemoraRtContext *context, const char *layout,
                  RemoraRtObject *value, int32_t role) {
  handOver(context, Role(role), [&] {
    RemoraRtObject **leaves = getWords(value);
    return takeValue(LayoutReader(layout).read(), leaves,
                     Role(role) != Role::Expression);
  });
}

void remoraRtEmitArray(RemoraRtContext *context, int32_t atom, int64_t rank,
                       const int64_t *extents, RemoraRtObject *atoms) {
  handOver(context, Role::Result, [&] {
    return takeAtoms(Atom(atom),
                     {extents, extents + rank - isComplex(Atom(atom))}, atoms,
                     /*isResult=*/true);
  });
}

void remoraRtTrace(RemoraRtContext *context, const char *layout,
                   RemoraRtObject *record, const char *site) try {
  RemoraRtObject **leaves = getWords(record);
  Expected<Value> pair =
      takeValue(LayoutReader(layout).read(), leaves, /*isResult=*/false);
  if (!pair)
    return failCall(context, site, pair.getError().message);
  const Value &name = pair->children[0];
  if (MaybeError error = traceValue(
          {getAtoms<int64_t>(name), size_t(name.shape[0])}, pair->children[1]))
    failCall(context, site, error->message);
} catch (const std::bad_alloc &) {
  failCall(context, site, "out of memory");
}

RemoraRtObject *remoraRtReadNumbers(RemoraRtContext *context,
                                    const char *site) {
  Expected<std::vector<int64_t>> numbers =
      context->status ? std::vector<int64_t>() : readIntegersFromInput();
  if (!numbers) {
    failCall(context, site, numbers.getError().message);
    return nullptr;
  }
  RemoraRtObject *result =
      remoraRtAllocate(context, numbers->size(), sizeof(int64_t), 0, site);
  if (result)
    std::ranges::copy(*numbers, static_cast<int64_t *>(result->data));
  return result;
}
