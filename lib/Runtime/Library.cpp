//===- Library.cpp - The C interface of built libraries -------------------===//

#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Product.h"
#include "remora/Runtime/Text.h"
#include <cstring>

using namespace remora::runtime;

#define ATOM(ID, ...) static_assert(int(Atom::ID) == RemoraAtom##ID);
#include "remora/Support/Atoms.def"
static_assert(int(Value::Kind::Function) == RemoraKindFunction);

RemoraContext::Activation::Activation(RemoraContext &context, Call &call)
    : context(context) {
  std::lock_guard lock(context.mutex);
  context.activeCall = &call;
  context.message.clear();
}

RemoraContext::Activation::~Activation() {
  std::lock_guard lock(context.mutex);
  context.activeCall = nullptr;
}

RemoraContext *remoraContextCreate() { return new RemoraContext; }

void remoraContextDestroy(RemoraContext *context) { delete context; }

void remoraContextSetThreads(RemoraContext *context, int threads) {
  context->threads = std::max(threads, 0);
}

const char *remoraContextGetMessage(const RemoraContext *context) {
  return context->message.c_str();
}

void remoraContextInterrupt(RemoraContext *context) {
  std::lock_guard lock(context->mutex);
  if (context->activeCall)
    context->activeCall->interrupt();
}

static bool isValidArray(const Value &array) {
  int64_t count = countAtoms(array.shape);
  return count == 0 || (count > 0 && array.data.get());
}

RemoraValue *remoraValueBorrowArray(RemoraAtom atom, int64_t rank,
                                    const int64_t *shape, const void *atoms) {
  if (size_t(atom) >= remora::atomTable.size() ||
      size_t(rank) > maxArgumentRank)
    return nullptr;
  Value array = borrowArray(Atom(atom), {shape, shape + rank}, atoms);
  return isValidArray(array) ? wrap(std::move(array)) : nullptr;
}

void remoraValueDestroy(RemoraValue *value) {
  delete reinterpret_cast<Value *>(value);
}

RemoraKind remoraValueGetKind(const RemoraValue *value) {
  return RemoraKind(unwrap(value).kind);
}

int64_t remoraValueGetRank(const RemoraValue *value) {
  return unwrap(value).shape.size();
}

const int64_t *remoraValueGetShape(const RemoraValue *value) {
  return unwrap(value).shape.data();
}

RemoraAtom remoraValueGetAtom(const RemoraValue *value) {
  return RemoraAtom(unwrap(value).atom);
}

const void *remoraValueGetData(const RemoraValue *value) {
  return unwrap(value).data.get();
}

int64_t remoraValueGetChildCount(const RemoraValue *value) {
  return unwrap(value).children.size();
}

const RemoraValue *remoraValueGetChild(const RemoraValue *value,
                                       int64_t position) {
  const std::vector<Value> &children = unwrap(value).children;
  return size_t(position) < children.size()
             ? reinterpret_cast<const RemoraValue *>(&children[position])
             : nullptr;
}

const char *remoraValueGetFieldName(const RemoraValue *value,
                                    int64_t position) {
  const std::vector<std::string> &names = unwrap(value).fieldNames;
  return size_t(position) < names.size() ? names[position].c_str() : nullptr;
}

void remoraValuePrint(const RemoraValue *value, FILE *out) {
  printValue(unwrap(value), out);
}

std::vector<int64_t>
remora::runtime::encodeSignature(std::span<const Parameter> parameters) {
  std::vector<int64_t> words = {int64_t(parameters.size())};
  for (const auto &[atom, shape, isSize] : parameters) {
    words.insert(words.end(),
                 {int64_t(atom), isSize ? -1 : int64_t(shape.size())});
    words.insert(words.end(), shape.begin(), shape.end());
  }
  return words;
}

std::vector<Parameter>
remora::runtime::decodeSignature(const int64_t *signature) {
  std::vector<Parameter> parameters(*signature++);
  for (Parameter &parameter : parameters) {
    const int64_t *extents = signature + 2,
                  *end = extents + std::max<int64_t>(signature[1], 0);
    parameter = {Atom(signature[0]), {extents, end}, signature[1] < 0};
    signature = end;
  }
  return parameters;
}

RemoraStatus remoraRtInvoke(RemoraContext *context,
                            const RemoraRtFunction *function,
                            const int64_t *words, RemoraValue **result) {
  *result = nullptr;
  std::vector<Value> inputs;
  for (auto &[atom, shape, isSize] : decodeSignature(function->signature)) {
    const void *atoms = words++;
    if (!shape.empty() || isComplex(atom))
      std::memcpy(&atoms, words - 1, sizeof(atoms));
    for (int64_t &extent : shape)
      if (extent < 0)
        extent = *words++;
    inputs.push_back(borrowArray(atom, shape, atoms));
    if (!isValidArray(inputs.back())) {
      context->message =
          formatMessage({"", "argument " + std::to_string(inputs.size()) +
                                 " is null, or has the impossible shape " +
                                 formatShape(shape)});
      return RemoraProgramError;
    }
  }

  Value value;
  Call call([&](Value given, bool) { value = std::move(given); },
            context->threads);
  RemoraContext::Activation activation(*context, call);
  Call::Outcome outcome = call.run(function->onCells, inputs);
  if (outcome == Call::Outcome::Finished)
    *result = wrap(std::move(value));
  else
    context->message = formatMessage(call.getError());
  return RemoraStatus(outcome);
}
