//===- TestBlocks.cpp - The tests in a program's comments -----------------===//

#include "remora/Driver/TestBlocks.h"
#include "remora/Runtime/Console.h"
#include "remora/Syntax/Reader.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

using namespace remora;
using llvm::StringRef;
using runtime::MaybeError;
using syntax::Node;

namespace {

class BlockReader {
public:
  explicit BlockReader(const Source &source)
      : source(source), text(source.text),
        isReference(getSyntax(source) == Syntax::Reference) {}

  runtime::Expected<std::vector<TestCase>> readAll() {
    size_t blockStart = text.npos;
    for (size_t start = 0; start <= text.size();) {
      size_t end = std::min(text.find('\n', start), text.size());
      StringRef line = StringRef(text).slice(start, end);
      StringRef comment = line.ltrim().ltrim(';');
      bool isComment = line.ltrim().starts_with(";");
      bool isMark = isComment && comment.trim() == "==";
      // With the semicolons gone, a block is plain text in its own place.
      if (isComment)
        std::fill_n(text.begin() + start, line.size() - comment.size(), ' ');
      bool isLast = isComment && !isMark && end == text.size();
      if (blockStart != text.npos && (isMark || !isComment || isLast)) {
        rest = StringRef(text).slice(blockStart, isLast ? end : start);
        if (MaybeError error = readBlock())
          return *error;
        blockStart = text.npos;
      }
      if (isMark)
        blockStart = end;
      start = end + 1;
    }
    if (blockStart != text.npos) {
      rest = StringRef(text).substr(blockStart);
      if (MaybeError error = readBlock())
        return *error;
    }
    return std::move(cases);
  }

private:
  std::string locate(StringRef where) const {
    StringRef before(text.data(), where.data() - text.data());
    return llvm::formatv("{0}:{1}:{2}", source.name, before.count('\n') + 1,
                         before.size() - before.rfind('\n'));
  }

  runtime::Error fail(StringRef where, const llvm::Twine &message) const {
    return {locate(where), message.str()};
  }

  StringRef take(size_t size) {
    StringRef taken = rest.substr(0, size);
    rest = rest.substr(size);
    return taken;
  }
  StringRef takeLine() { return take(rest.find('\n')).trim(); }

  /// The nodes between a pair of braces.
  runtime::Expected<std::vector<Node>> readBraces() {
    rest = rest.ltrim();
    if (!rest.starts_with("{"))
      return fail(rest, "expected { here");
    size_t size = 0;
    bool isQuoted = false;
    for (int open = 0; size < rest.size() && (open || !size); ++size) {
      isQuoted ^= rest[size] == '"';
      if (!isQuoted)
        open += (rest[size] == '{') - (rest[size] == '}');
      size += rest[size] == '\\';
    }
    runtime::Error error;
    auto nodes = syntax::read(take(size),
                              [&](StringRef where, const llvm::Twine &message) {
                                error = fail(where, message);
                              });
    if (!nodes)
      return error;
    return std::move(nodes->front().children);
  }

  std::string spellEach(llvm::ArrayRef<Node> nodes, bool isInput) const {
    std::string spelled;
    for (const Node &node : nodes)
      spelled += (spelled.empty() ? "" : " ") + spell(node, isInput);
    return spelled;
  }

  /// A value in the native syntax.
  std::string spell(const Node &node, bool isInput) const {
    llvm::ArrayRef<Node> parts = node.children;
    if (node.kind == Node::Brackets)
      return "[" + spellEach(parts, isInput) + "]";
    if (node.kind == Node::String && isReference) {
      std::string codes = "[";
      for (char32_t character : node.characters)
        codes += std::to_string(character) + " ";
      return codes + "]";
    }
    if (node.kind == Node::Braces) {
      std::string fields = "{";
      for (const Node &field : parts)
        fields += field.children.size() < 2
                      ? field.text.str()
                      : "(" + field.getHead().str() + " " +
                            spell(field.children.back(), isInput) + ")";
      return fields + "}";
    }
    if (node.getHead() == "box" && parts.size() > 1) {
      std::string indices;
      for (const Node &index : parts.drop_front().drop_back())
        indices += isInput ? index.text.str() + " " : "";
      return "(box " + indices + spell(parts.back(), isInput) + ")";
    }
    if (node.getHead() != "array" || parts.size() < 2 ||
        parts[1].kind != Node::Brackets)
      return node.text.str();
    std::string shape = spellEach(parts[1].children, isInput);
    if (llvm::none_of(parts[1].children,
                      [](const Node &extent) { return extent.text == "0"; }))
      return "(array (" + shape + ") " +
             spellEach(parts.drop_front(2), isInput) + ")";
    // The atom type of an empty array is left to its use.
    return isInput ? "(reshape/s [" + shape + "] [])"
                   : "(array (" + shape + ") Int)";
  }

  MaybeError readValues(TestValues &values, bool isInput) {
    rest = rest.ltrim();
    if (rest.consume_front("@")) {
      rest = rest.ltrim(" \t");
      StringRef written = take(rest.find_first_of(" \t\r\n"));
      if (written.empty())
        return fail(written, "expected a file's name after @");
      llvm::SmallString<128> path;
      if (llvm::sys::path::is_relative(written))
        path = llvm::sys::path::parent_path(source.name);
      llvm::sys::path::append(path, written);
      values.path = path.str();
      return std::nullopt;
    }
    runtime::Expected<std::vector<Node>> nodes = readBraces();
    if (!nodes)
      return nodes.getError();
    for (const Node &node : *nodes)
      values.texts.push_back(spell(node, isInput));
    return std::nullopt;
  }

  MaybeError readWords(std::vector<std::string> &words) {
    runtime::Expected<std::vector<Node>> nodes = readBraces();
    if (!nodes)
      return nodes.getError();
    for (const Node &node : *nodes)
      words.push_back(node.text.str());
    return std::nullopt;
  }

  MaybeError readBlock() {
    TestCase shared{locate(rest)};
    llvm::SmallVector<StringRef> entries = {"main"};
    std::vector<std::pair<TestCase, llvm::SmallVector<StringRef>>> runs;
    while (!(rest = rest.ltrim()).empty()) {
      StringRef word = take(rest.take_while(llvm::isAlpha).size());
      bool isResult = word == "output" || word == "error";
      if (word == "input" ||
          (isResult && (runs.empty() || runs.back().first.output ||
                        runs.back().first.error)))
        runs.emplace_back(TestCase{locate(word)}, entries);
      MaybeError error;
      if (word == "input") {
        error = readValues(runs.back().first.input, /*isInput=*/true);
      } else if (word == "output") {
        error = readValues(runs.back().first.output.emplace(), false);
      } else if (word == "error" && rest.consume_front(":")) {
        StringRef pattern = takeLine();
        runs.back().first.error = pattern.str();
        if (std::string why;
            !pattern.empty() && !llvm::Regex(pattern).isValid(why))
          error = fail(pattern, "this is no regular expression: " + why);
      } else if (word == "entry" && rest.consume_front(":")) {
        entries.clear();
        llvm::SplitString(takeLine(), entries);
        if (entries.empty())
          error = fail(word, "expected a name after entry:");
      } else if (word == "tags" || word == "modes") {
        error = readWords(word == "tags" ? shared.tags : shared.modes);
      } else {
        constexpr std::string_view words[] = {"entry:", "tags",   "modes",
                                              "input",  "output", "error:"};
        error = fail(word, "expected entry:, tags, modes, input, output or "
                           "error: in a test block" +
                               runtime::suggestName(word, words));
      }
      if (error)
        return error;
    }
    if (runs.empty())
      runs.emplace_back(shared, entries);
    for (auto &[test, names] : runs)
      for (StringRef name : names) {
        TestCase &added = cases.emplace_back(test);
        added.entry = name;
        added.tags = shared.tags;
        added.modes = shared.modes;
      }
    return std::nullopt;
  }

  const Source &source;
  std::string text;
  bool isReference;
  /// What is left of the block in hand.
  StringRef rest;
  std::vector<TestCase> cases;
};

} // namespace

runtime::Expected<std::vector<TestCase>>
remora::readTestCases(const Source &source) {
  return BlockReader(source).readAll();
}
