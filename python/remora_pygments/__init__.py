"""A Pygments lexer for Remora.

Pygments imports every plug-in when it looks for a lexer, so this stands apart from `remora`, whose
import loads the compiler.
"""

from pygments.lexer import RegexLexer, default, words
from pygments.token import Comment, Keyword, Name, Number, Punctuation, String, Whitespace

from ._words import FUNCTIONS, KEYWORDS, TYPES

__all__ = ["RemoraLexer"]

_LETTER = r'[^\s()\[\]{}";]'
_END = f"(?!{_LETTER})"
_REAL = r"(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf|nan)"


class RemoraLexer(RegexLexer):
    """For programs in the array language Remora."""

    name = "Remora"  # type: ignore[assignment]
    aliases = ["remora"]
    filenames = ["*.remora"]
    mimetypes = ["text/x-remora"]

    tokens = {
        "root": [
            (r"\s+", Whitespace),
            (r";.*", Comment.Single),
            (r"[()\[\]{}]", Punctuation),
            (r'"', String, "string"),
            (rf"#\\.{_LETTER}*", String.Char),
            (rf"#[tf]{_END}", Keyword.Constant),
            (rf"[-+]?(?:0[xX][0-9a-fA-F]+|0[bB][01]+){_END}", Number),
            (rf"[-+]?{_REAL}(?:[-+]{_REAL}i|(?<![fn])i)?{_END}", Number),
            (rf"define{_END}", Keyword, "definition"),
            (r"~(?=\()", Keyword),
            (words(KEYWORDS, suffix=_END), Keyword),
            (words(TYPES, suffix=_END), Keyword.Type),
            (words(FUNCTIONS, suffix=_END), Name.Builtin),
            (rf"[$@&*](?=[^\W\d]){_LETTER}+", Name.Variable),
            (rf"{_LETTER}+", Name),
        ],
        "definition": [
            (r"[ \t]+", Whitespace),
            (r"\(", Punctuation),
            (rf"{_LETTER}+", Name.Function, "#pop"),
            default("#pop"),
        ],
        "string": [
            (r"\\(?:u\{[0-9a-fA-F]+\}|[\s\S]?)", String.Escape),
            (r'[^"\\]+', String),
            (r'"', String, "#pop"),
        ],
    }
