//===- Session.h - Definitions that outlast one input -----------*- C++ -*-===//

#ifndef REMORA_DRIVER_SESSION_H
#define REMORA_DRIVER_SESSION_H

#include <string>
#include <vector>

namespace remora {

/// The definitions and imports of a REPL or a notebook.
class Session {
public:
  /// A program that is `input`, with its lines unmoved, and then the earlier
  /// forms that it needs.
  std::string complete(const std::string &input) const;
  /// Remembers the forms of an input that was accepted. A definition replaces
  /// any earlier one of its name. Returns the names that it defines.
  std::vector<std::string> remember(const std::string &input);

  /// Forgets the definition of `name`, or the import whose text it is.
  void forget(const std::string &name);

  std::vector<std::string> getNames() const;

  /// Whether `input` stops inside a bracket or a string.
  static bool isUnfinished(const std::string &input);

private:
  struct Form {
    /// What it defines. An import goes by its text.
    std::string name;
    std::string text;
    std::vector<std::string> symbols;
    bool isImport = false;
  };

  /// With a nameless form for each expression.
  static std::vector<Form> split(const std::string &input);

  std::vector<Form> forms;
};

} // namespace remora

#endif // REMORA_DRIVER_SESSION_H
