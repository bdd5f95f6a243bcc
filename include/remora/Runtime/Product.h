//===- Product.h - What stands behind remora build --------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_PRODUCT_H
#define REMORA_RUNTIME_PRODUCT_H

#include "remora-c/Runtime.h"
#include "remora/Runtime/Call.h"

/// The opaque context of the C API.
struct RemoraContext {
  /// Lets `remoraContextInterrupt` reach `call` for as long as this lives.
  class Activation {
  public:
    Activation(RemoraContext &context, remora::runtime::Call &call);
    ~Activation();

  private:
    RemoraContext &context;
  };

  int threads = 0;
  std::string message;
  std::mutex mutex;
  remora::runtime::Call *activeCall = nullptr;
};

namespace remora::runtime {

inline RemoraValue *wrap(Value value) {
  return reinterpret_cast<RemoraValue *>(new Value(std::move(value)));
}
inline const Value &unwrap(const RemoraValue *value) {
  return *reinterpret_cast<const Value *>(value);
}

/// The cells that a function takes.
struct Parameter {
  Atom atom;
  /// A negative extent is known only at run time.
  std::vector<int64_t> shape;
  /// Whether it takes a dimension: one Int, which does not lift.
  bool isSize = false;
};

/// A signature is the number of parameters and then, for each, its atom, its
/// rank and its extents. A size has the rank -1.
std::vector<int64_t> encodeSignature(std::span<const Parameter> parameters);
std::vector<Parameter> decodeSignature(const int64_t *signature);

} // namespace remora::runtime

extern "C" {

/// One typing of a function. An entry that no call can need is null.
struct RemoraRtFunction {
  const int64_t *signature;
  /// Takes one cell for each parameter.
  RemoraRtEntry onCells;
  /// Takes the same number of cells for each parameter, along one axis.
  RemoraRtEntry onEqualFrames;
  /// Takes any number of cells for each parameter, and then for each a vector
  /// of positions among them. The vectors have the same length.
  RemoraRtEntry onPositions;
};

/// The `main` of an executable. `sources` holds names and texts in turn, and
/// ends with null.
int remoraRtMain(int argc, char **argv, const RemoraRtFunction *typings,
                 int64_t typingCount, const char *const *sources);

/// The body of a library's function. `words` has the C arguments, one in each:
/// a scalar, or a pointer to atoms and then the extents that are not constant.
RemoraStatus remoraRtInvoke(RemoraContext *context,
                            const RemoraRtFunction *function,
                            const int64_t *words, RemoraValue **result);
}

#endif // REMORA_RUNTIME_PRODUCT_H
