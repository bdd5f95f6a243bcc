//===- Console.cpp - Command lines and their output -----------------------===//

#include "remora/Runtime/Console.h"
#include "remora/Runtime/Files.h"
#include "remora/Runtime/Host.h"
#include "remora/Runtime/Text.h"
#include <algorithm>
#include <charconv>
#include <csignal>
#include <cstring>
#include <numeric>
#include <unistd.h>
#include <utility>

using namespace remora::runtime;

static constexpr size_t maxSlips = 2;

static size_t countEdits(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (char letter : from)
    for (size_t i = 1, diagonal = row[0]++; i < row.size(); ++i)
      diagonal = std::exchange(
          row[i], std::min({row[i] + 1, row[i - 1] + 1,
                            diagonal + (std::tolower(uint8_t(letter)) !=
                                        std::tolower(uint8_t(to[i - 1])))}));
  return row.back();
}

std::string
remora::runtime::suggestName(std::string_view word,
                             std::span<const std::string_view> names) {
  // A name that was cut short is as near as one with two slips.
  auto distance = [&](std::string_view name) {
    size_t edits = countEdits(word, name);
    return word.size() > 3 && name.starts_with(word) ? std::min(edits, maxSlips)
                                                     : edits;
  };
  auto best = std::ranges::min_element(names, {}, distance);
  if (best == names.end() || distance(*best) > maxSlips ||
      distance(*best) >= word.size() - (word.find_first_of("-.") == 0))
    return "";
  return "; did you mean " + std::string(*best) + "?";
}

static Error describeUnknownOption(const std::string &name,
                                   std::span<const Option> options) {
  std::vector<std::string_view> names;
  for (const Option &option : options)
    names.push_back(option.name);
  std::string hint =
      suggestName(name.starts_with("--out") ? "-o" : name, names);
  if (name.starts_with("--out") && !std::ranges::count(names, "-o"))
    hint.clear();
  return {"", "unknown option " + name +
                  (hint.empty() ? "; --help lists the options" : hint)};
}

Expected<CommandLine> CommandLine::parse(std::span<char *const> words,
                                         std::span<const Option> options) {
  CommandLine line;
  for (auto next = words.begin(); next != words.end();) {
    std::string word = *next++;
    if (word == "--") {
      line.operands.insert(line.operands.end(), next, words.end());
      break;
    }
    if (word.size() < 2 || word[0] != '-' || looksLikeValue(word)) {
      line.operands.push_back(word);
      continue;
    }
    std::string name = word == "-h" ? "--help" : word.substr(0, word.find('='));
    auto option = std::ranges::find(options, name, &Option::name);
    if (option == options.end())
      return describeUnknownOption(name, options);
    bool isJoined = name.size() < word.size();
    if (option->valueName.empty() && isJoined)
      return Error{"", name + " takes no value"};
    std::string &value = line.values[option->name];
    if (isJoined)
      value = word.substr(name.size() + 1);
    else if (!option->valueName.empty() && next != words.end())
      value = *next++;
    if (!option->valueName.empty() && value.empty())
      return Error{"", name + " needs a value"};
  }

  if (std::string text = line.get(threadsOption); !text.empty()) {
    const char *end = text.data() + text.size();
    if (std::from_chars(text.data(), end, line.threads).ptr != end ||
        line.threads < 1 || line.threads > maxThreads)
      return Error{"", "--threads takes a number from 1 to " +
                           std::to_string(maxThreads) + ", not " + text};
  }
  return line;
}

std::string CommandLine::get(const Option &option,
                             std::string_view fallback) const {
  auto found = values.find(option.name);
  return found == values.end() ? std::string(fallback) : found->second;
}

std::string remora::runtime::describeOptions(std::span<const Option> options) {
  constexpr size_t helpColumn = 20;
  std::string text;
  for (const Option &option : options) {
    std::string line = "  ";
    line.append(option.name).append(" ").append(option.valueName);
    line.resize(std::max(helpColumn, line.size() + 1), ' ');
    text.append(line).append(option.help) += '\n';
  }
  return text;
}

void remora::runtime::ignoreWriteSignals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

bool remora::runtime::wantsColour(std::FILE *stream) {
  const char *terminal = std::getenv("TERM");
  return isatty(fileno(stream)) && !std::getenv("NO_COLOR") &&
         !(terminal && std::strcmp(terminal, "dumb") == 0);
}

int remora::runtime::reportError(const Error &error, const SourceTexts &sources,
                                 ExitStatus status) {
  if (!error.message.empty())
    std::fputs(formatMessage(error, sources, wantsColour(stderr)).c_str(),
               stderr);
  return status;
}

int remora::runtime::checkOutputOption(const CommandLine &line) {
  if (!line.has(outputOption))
    return ExitSuccess;
  if (MaybeError error = checkOutputFormat(line.get(outputOption)))
    return reportError(*error, {}, ExitWrongCommandLine);
  MaybeError error = checkReplaceable(line.get(outputOption));
  return error ? reportError(*error) : ExitSuccess;
}

void remora::runtime::reportTime(const char *activity, double seconds) {
  std::fprintf(stderr, "%s: %.3f ms\n", activity, 1e3 * seconds);
}

void ValueSink::print(const Value &value) {
  if (printError)
    return;
  printValue(value, stdout,
             isatty(STDOUT_FILENO) ? PrintStyle::Terminal : PrintStyle::Exact);
  printError = writeStandardOutput("");
}

void ValueSink::take(Value value, bool isResult) {
  if (last)
    print(*std::exchange(last, std::nullopt));
  // A result waits, so that printing it does not count as run time.
  if (isResult || !path.empty())
    last = std::move(value);
  else
    print(value);
}

bool ValueSink::takeItems(const Value &items) {
  if (!path.empty()) {
    printError = {path,
                  "an infinite value cannot be written whole; take a finite "
                  "piece of it, or send standard output to the file"};
    path.clear();
    last.reset();
    return false;
  }
  printItemLines(items, stdout);
  printError = writeStandardOutput("");
  bool goesOn = !printError;
  // A reader that has had enough is how an endless result ends.
  if (printError && printError->message.empty())
    printError.reset();
  return goesOn;
}

MaybeError ValueSink::finish() {
  if (path.empty() && last)
    print(*last);
  if (path.empty() || printError)
    return printError;
  if (!last)
    return Error{path, "there is nothing to write: the program has no main and "
                       "no top-level expression"};
  return writeDataFile(path, *last);
}
