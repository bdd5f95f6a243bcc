//===- Error.h - Errors in a program or its data ----------------*- C++ -*-===//

#ifndef REMORA_SUPPORT_ERROR_H
#define REMORA_SUPPORT_ERROR_H

#include <map>
#include <optional>
#include <string>
#include <variant>

namespace remora {

struct Error {
  /// "file:line:col", "file:line" or "file"; empty where there is no place.
  std::string site;
  std::string message;
};

/// The text of each source file, by name.
using SourceTexts = std::map<std::string, std::string, std::less<>>;

/// `site: severity: message`, then the source line and a caret if `sources` has
/// them. Each line ends in a newline.
std::string formatMessage(const Error &error, const SourceTexts &sources = {},
                          bool inColour = false,
                          std::string_view severity = "error");

/// The outcome of an action that gives no value: empty on success.
using MaybeError = std::optional<Error>;

/// A value, or the reason that there is none.
template <typename T, typename E = Error>
class [[nodiscard]] Expected {
public:
  Expected(T value) : state(std::move(value)) {}
  Expected(E error) : state(std::move(error)) {}

  explicit operator bool() const { return state.index() == 0; }
  T &operator*() { return std::get<T>(state); }
  T *operator->() { return &std::get<T>(state); }
  E &getError() { return std::get<E>(state); }

private:
  std::variant<T, E> state;
};

namespace runtime {
using remora::Error;
using remora::Expected;
using remora::formatMessage;
using remora::MaybeError;
using remora::SourceTexts;
} // namespace runtime

} // namespace remora

#endif // REMORA_SUPPORT_ERROR_H
