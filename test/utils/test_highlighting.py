"""Each highlighter, run by a real engine, gives the kind of each character of a text."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from babi.highlight import Grammars, highlight_line
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename
from pygments.token import Comment, Error, Keyword, Name, Number, String
from remora_pygments._words import FUNCTIONS, KEYWORDS, TYPES

ROOT = Path(__file__).parents[2]
EDITORS = ROOT / "utils/editors"

# A letter for each kind, and its name in Pygments, TextMate and Vim.
KINDS = [
    ("k", Keyword, "keyword.control", "Keyword"),
    ("t", Keyword.Type, "support.type", "Type"),
    ("f", Name.Builtin, "support.function", "Function"),
    ("d", Name.Function, "entity.name.function", "Define"),
    ("v", Name.Variable, "variable.parameter", "Special"),
    ("n", Number, "constant.numeric", "Number"),
    ("b", Keyword.Constant, "constant.language", "Boolean"),
    ("h", String.Char, "string.other.character", "Character"),
    ("s", String, "string.quoted", "String"),
    ("e", String.Escape, "constant.character.escape", "SpecialChar"),
    ("c", Comment.Single, "comment.line", "Comment"),
]
# Under each line is the kind of each of its characters.
SAMPLE = r"""
(define (mean (v [Float $n @s]) (x *a) : &t) (sum v)) ; a "sum" of 1
.kkkkkk .dddd .. .ttttt vv vv.. .. vv. k vv. .fff ... c c ccccc cc c
(define limit (for (i 0 9) ((x 1)) (~(1 all)+ x (at x (: 1 _)))))
.kkkkkk ddddd .kkk .. n n. ... n.. .k.n kkk.f . .kk . .k n ......
[-7 +2.5e-3 .5 1. -inf nan 0xfF -0b101 1.5-2.0i 2i nan+infi #t #f]
.nn nnnnnnn nn nn nnnn nnn nnnn nnnnnn nnnnnnnn nn nnnnnnnn bb bb.
sum-of my-sum x1 1x 0b2 infi defined λx a.sum x$n #true iota/s * -
...... ...... .. .. ... .... ....... .. ..... ... ..... ffffff f f
[#\a #\; #\" #\( #\space] {(a 1)} (λ (→ Int)) sum;sum
.hhh hhh hhh hhh hhhhhhh. ... n.. .k .t ttt.. fffcccc
"a ; \" \u{3bb} \\" sum "two
ss s ee eeeeeee ees fff ssss
sum lines" sum
sss ssssss fff
""".strip().splitlines()


def run_pygments(path: Path) -> str:
    letters = {token: letter for letter, token, _, _ in KINDS}
    tokens = get_lexer_for_filename(path).get_tokens(path.read_text(encoding="utf-8"))
    return "".join(letters.get(token, ".") * len(text) for token, text in tokens)


def run_textmate(path: Path) -> str:
    extension = EDITORS / "vscode"
    offered = json.loads((extension / "package.json").read_text())["contributes"]
    (language,), (grammar,) = offered["languages"], offered["grammars"]
    assert path.suffix in language["extensions"] and grammar["language"] == language["id"]
    assert json.loads((extension / language["configuration"]).read_text())["brackets"]
    shutil.copy(extension / grammar["path"], path.with_name(grammar["scopeName"] + ".json"))

    compiler = Grammars(str(path.parent)).compiler_for_scope(grammar["scopeName"])
    state, result = compiler.root_state, ""
    for line in path.read_text(encoding="utf-8").splitlines(keepends=True):
        state, regions = highlight_line(compiler, state, line, first_line=not result)
        for start, end, scopes in regions:
            letters = (letter for letter, _, scope, _ in KINDS if scopes[-1].startswith(scope))
            result += next(letters, ".") * (end - start)
    return result


def run_vim(path: Path) -> str:
    script, output = path.with_name("groups.vim"), path.with_name("groups.txt")
    script.write_text(f"""
        set encoding=utf-8 runtimepath^={EDITORS}/vim
        filetype plugin on
        syntax on
        edit {path}
        let groups = []
        for row in range(1, line('$'))
          for place in range(strchars(getline(row)) + 1)
            let id = synID(row, byteidx(getline(row), place) + 1, 1)
            call add(groups, id ? get(hlget(synIDattr(id, 'name'))[0], 'linksto', '') : '')
          endfor
        endfor
        call writefile(groups, '{output}')
        quit
    """)
    command = ["vim", "-N", "-u", "NONE", "-i", "NONE", "-n", "-es", "-V1", "-S", script]
    subprocess.run(command, stdin=subprocess.DEVNULL, check=True, timeout=60)
    letters = {group: letter for letter, _, _, group in KINDS}
    return "".join(letters.get(group, ".") for group in output.read_text().splitlines())


@pytest.fixture(params=[run_pygments, run_textmate, run_vim])
def highlight(request, tmp_path):
    if request.param is run_vim and not shutil.which("vim"):
        pytest.skip("Vim is not installed")

    def run(lines: list[str]) -> list[str]:
        path, text = tmp_path / "sample.remora", "\n".join(lines) + "\n"
        path.write_text(text, encoding="utf-8")
        pairs = zip(text, request.param(path), strict=True)
        return "".join(char if char.isspace() else kind for char, kind in pairs).splitlines()

    return run


def test_the_sample(highlight):
    assert highlight(SAMPLE[::2]) == SAMPLE[1::2]


def test_every_listed_word(highlight):
    kinds = dict.fromkeys(KEYWORDS, "k") | dict.fromkeys(TYPES, "t") | dict.fromkeys(FUNCTIONS, "f")
    found = dict(zip(kinds, highlight([f"({word})" for word in kinds]), strict=True))
    assert found == {word: f".{kind * len(word)}." for word, kind in kinds.items()}


def test_pygments_takes_every_stage_of_typing():
    lexer, text = get_lexer_by_name("remora"), "\n".join(SAMPLE[::2])
    for size in range(len(text)):
        tokens = list(lexer.get_tokens_unprocessed(text[:size]))
        assert "".join(piece for _, _, piece in tokens) == text[:size]
        assert Error not in [token for _, token, _ in tokens]


def test_the_lexer_and_the_compiler_do_not_load_each_other():
    for module, other in ("remora_pygments", "remora"), ("remora", "pygments"):
        program = f"import sys, {module}; assert '{other}' not in sys.modules"
        subprocess.run([sys.executable, "-c", program], check=True)
