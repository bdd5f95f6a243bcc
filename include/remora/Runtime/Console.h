//===- Console.h - Command lines and their output ---------------*- C++ -*-===//
//
// `remora` and the executables that it builds share these, so they cannot use
// LLVM's option parser.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_RUNTIME_CONSOLE_H
#define REMORA_RUNTIME_CONSOLE_H

#include "remora/Runtime/Value.h"
#include "remora/Support/Error.h"
#include <cstdio>
#include <span>

namespace remora::runtime {

enum ExitStatus : int {
  ExitSuccess = 0,
  /// An error in the program or its data.
  ExitProgramError = 1,
  ExitWrongCommandLine = 2,
  ExitCompilerBug = 70
};

struct Option {
  std::string_view name;
  /// Empty for an option that takes no value.
  std::string_view valueName;
  std::string_view help;
};

inline constexpr Option helpOption = {"--help", "", "print this text"};
inline constexpr Option outputOption = {
    "-o", "OUT", "write the result to OUT, in the format of its extension"};
inline constexpr Option threadsOption = {
    "--threads", "N", "run on N threads (default: one for each core)"};
inline constexpr Option timeOption = {"--time", "",
                                      "report times on standard error"};

class CommandLine {
public:
  /// Options may stand anywhere before `--`. A word such as `-3` is no option.
  static Expected<CommandLine> parse(std::span<char *const> words,
                                     std::span<const Option> options);

  bool has(const Option &option) const { return values.contains(option.name); }
  std::string get(const Option &option, std::string_view fallback = "") const;
  /// The value of `threadsOption`, or 0.
  int getThreads() const { return threads; }

  std::vector<std::string> operands;

private:
  std::map<std::string_view, std::string> values;
  int threads = 0;
};

/// A line of help for each option.
std::string describeOptions(std::span<const Option> options);
/// "; did you mean X?" if one of `names` is near `word`, else nothing.
std::string suggestName(std::string_view word,
                        std::span<const std::string_view> names);

/// Turns a closed pipe and a file-size limit into errors from `write`.
void ignoreWriteSignals();
bool wantsColour(std::FILE *stream);
/// Reports an `outputOption` that cannot be obeyed, and returns the exit
/// status.
int checkOutputOption(const CommandLine &line);
/// Prints `error`, if it has a message, on standard error, and returns
/// `status`.
int reportError(const Error &error, const SourceTexts &sources = {},
                ExitStatus status = ExitProgramError);
void reportTime(const char *activity, double seconds);

/// Prints a program's values as they come. Given a path, it writes the last one
/// there instead.
class ValueSink {
public:
  explicit ValueSink(std::string path = "") : path(std::move(path)) {}

  void take(Value value, bool isResult);
  /// Prints the next items of an infinite value, and returns whether it could.
  bool takeItems(const Value &items);
  /// Prints the result or writes the file. Call it only after a run succeeded.
  MaybeError finish();

private:
  void print(const Value &value);

  std::string path;
  std::optional<Value> last;
  MaybeError printError;
};

} // namespace remora::runtime

#endif // REMORA_RUNTIME_CONSOLE_H
