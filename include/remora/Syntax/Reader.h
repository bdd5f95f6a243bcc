//===- Reader.h - Text to S-expressions -------------------------*- C++ -*-===//

#ifndef REMORA_SYNTAX_READER_H
#define REMORA_SYNTAX_READER_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/ADT/Twine.h"
#include <optional>
#include <string>
#include <vector>

namespace remora::syntax {

/// How deeply brackets may nest.
inline constexpr unsigned maxNesting = 2000;

/// An S-expression. It points into the text that it was read from.
struct Node {
  enum Kind {
    Symbol,
    Integer,
    Float,
    Boolean,
    Character,
    String,
    Parens,
    Brackets,
    Braces,
    /// `~(RANK ...)f`: the list of ranks, then the function.
    Rerank
  };

  Kind kind;
  /// The node as written.
  llvm::StringRef text;
  std::vector<Node> children = {};
  /// The code points of a Character or a String.
  std::u32string characters = {};

  bool is(llvm::StringRef symbol) const {
    return kind == Symbol && text == symbol;
  }
  /// The symbol that heads a parenthesised form, or nothing.
  llvm::StringRef getHead() const {
    bool isForm =
        kind == Parens && !children.empty() && children[0].kind == Symbol;
    return isForm ? children[0].text : llvm::StringRef();
  }
  /// The children after the first.
  llvm::ArrayRef<Node> getArguments() const {
    return llvm::ArrayRef(children).drop_front();
  }
};

/// Reports an error about `where`, a piece of the text.
using ErrorHandler =
    llvm::function_ref<void(llvm::StringRef where, const llvm::Twine &message)>;

/// Reads every S-expression of UTF-8 `text`, or reports the first error.
std::optional<std::vector<Node>> read(llvm::StringRef text,
                                      ErrorHandler onError);

/// The value of an integer literal, if an Int can hold it.
std::optional<int64_t> parseInt(llvm::StringRef literal);
inline std::optional<int64_t> asInteger(const Node &node) {
  return node.kind == Node::Integer ? parseInt(node.text) : std::nullopt;
}

std::string encodeUTF8(std::u32string_view characters);
/// Spell a string or a character so that `read` gives it back.
std::string quoteString(std::u32string_view characters);
std::string quoteCharacter(char32_t character);

} // namespace remora::syntax

#endif // REMORA_SYNTAX_READER_H
