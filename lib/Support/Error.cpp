//===- Error.cpp - Messages that show their source line -------------------===//

#include "remora/Support/Error.h"
#include <algorithm>
#include <charconv>

using namespace remora;

static bool continuesCharacter(char byte) { return (byte & 0xC0) == 0x80; }

/// Removes ":NUMBER" from the end of `site`, and gives the number or 0.
static size_t takeLastNumber(std::string_view &site) {
  size_t colon = site.rfind(':'), number = 0;
  if (colon != site.npos) {
    std::from_chars(site.data() + colon + 1, site.data() + site.size(), number);
    site = site.substr(0, colon);
  }
  return number;
}

static std::string_view findLine(std::string_view text, size_t line) {
  for (; line > 1 && !text.empty(); --line)
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  return text.substr(0, text.find_first_of("\r\n"));
}

/// The line, cut down if it is long, and the blanks that lead up to `offset`.
static std::pair<std::string, std::string> excerptLine(std::string_view line,
                                                       size_t offset) {
  constexpr size_t reach = 120;
  offset = std::min(offset, line.size());
  size_t start = offset > reach ? offset - reach / 2 : 0;
  size_t end = std::min(offset + reach, line.size());
  while (start && continuesCharacter(line[start]))
    --start;
  while (end < line.size() && continuesCharacter(line[end]))
    --end;
  std::string shown = start ? "..." : "", indent(shown.size(), ' ');
  for (size_t i = start; i < end; ++i) {
    bool isControl = uint8_t(line[i]) < ' ' && line[i] != '\t';
    shown += isControl ? '?' : line[i];
    if (i < offset && !continuesCharacter(line[i]))
      indent += line[i] == '\t' ? '\t' : ' ';
  }
  return {shown + (end < line.size() ? "..." : ""), indent};
}

std::string remora::formatMessage(const Error &error,
                                  const SourceTexts &sources, bool inColour,
                                  std::string_view severity) {
  auto paint = [&](const char *code, const std::string &text) {
    return inColour ? "\033[" + (code + ("m" + text)) + "\033[0m" : text;
  };
  const char *colour = severity.ends_with("error") ? "1;31"
                       : severity == "warning"     ? "1;35"
                                                   : "1;36";
  std::string text = error.site.empty() ? "" : paint("1", error.site + ": ");
  text += paint(colour, std::string(severity) + ": ") + error.message + "\n";

  std::string_view file = error.site;
  size_t column = takeLastNumber(file), line = takeLastNumber(file);
  auto source = sources.find(file);
  if (!column || !line || source == sources.end())
    return text;
  auto [shown, indent] =
      excerptLine(findLine(source->second, line), column - 1);
  return text + shown + "\n" + indent + paint("1;32", "^") + "\n";
}
