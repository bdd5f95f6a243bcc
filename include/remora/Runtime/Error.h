//===- Error.h - Errors in a program or its data ----------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_ERROR_H
#define REMORA_RUNTIME_ERROR_H

#include <optional>
#include <string>
#include <variant>

namespace remora::runtime {

struct Error {
  /// "file:line:col", "file:line" or "file"; empty where there is no place.
  std::string site;
  std::string message;

  /// The line that reports this error, without a newline.
  std::string str() const {
    return (site.empty() ? "" : site + ": ") + "error: " + message;
  }
};

/// The outcome of an action that gives no value: empty on success.
using MaybeError = std::optional<Error>;

/// A value, or the reason that there is none.
template <typename T>
class [[nodiscard]] Expected {
public:
  Expected(T value) : state(std::move(value)) {}
  Expected(Error error) : state(std::move(error)) {}

  explicit operator bool() const { return state.index() == 0; }
  T &operator*() { return std::get<T>(state); }
  T *operator->() { return &std::get<T>(state); }
  Error &getError() { return std::get<Error>(state); }

private:
  std::variant<T, Error> state;
};

} // namespace remora::runtime

#endif // REMORA_RUNTIME_ERROR_H
