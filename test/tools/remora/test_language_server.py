"""`remora lsp`, through its protocol."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest


class Editor:
    """A client with one open file."""

    def __init__(self, path: Path) -> None:
        self.server = subprocess.Popen(
            ["remora", "lsp", "--stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.file = {"uri": path.as_uri()}
        self.version = 1
        self.text = ""
        assert self.ask("initialize", {"capabilities": {}})["capabilities"]["hoverProvider"]
        self.send(method="initialized", params={})
        opened = {"textDocument": self.file | {"languageId": "remora", "version": 1, "text": ""}}
        assert self.notify("didOpen", opened) == []

    def send(self, **message: Any) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> Any:
        size = int(self.server.stdout.readline().split(b":")[1])
        self.server.stdout.readline()
        return json.loads(self.server.stdout.read(size))

    def ask(self, method: str, params: Any) -> Any:
        self.send(id=1, method=method, params=params)
        return self.receive()["result"]

    def notify(self, method: str, params: Any) -> Any:
        self.send(method=f"textDocument/{method}", params=params)
        return self.receive()["params"]["diagnostics"]

    def type(self, text: str) -> Any:
        """Replaces the text, and gives the diagnostics."""
        self.text = text
        self.version += 1
        file = self.file | {"version": self.version}
        return self.notify("didChange", {"textDocument": file, "contentChanges": [{"text": text}]})

    def locate(self, words: str) -> dict[str, int]:
        *above, line = self.text[: self.text.index(words)].split("\n")
        return {"line": len(above), "character": len(line.encode("utf-16-le")) // 2}

    def ask_at(self, method: str, words: str) -> Any:
        place = {"textDocument": self.file, "position": self.locate(words)}
        return self.ask(f"textDocument/{method}", place)

    def hover(self, words: str) -> list[str]:
        return self.ask_at("hover", words)["contents"]["value"].splitlines()[1:-1]


@pytest.fixture
def editor(tmp_path: Path) -> Iterator[Editor]:
    client = Editor(tmp_path / "my program.remora")
    yield client
    client.ask("shutdown", None)
    client.send(method="exit")
    assert client.server.wait(60) == 0


def test_errors_come_and_go_with_the_text(editor: Editor) -> None:
    (error,) = editor.type('1\r\n(fst "λ😀" (+ [1 2] [1 2 3]))')
    assert error["severity"] == 1
    assert "[2]" in error["message"] and "[3]" in error["message"]
    assert error["range"]["start"] == editor.locate("(+")
    assert editor.type("(+ [1 2] [1 2])") == []
    (error,) = editor.type("(lenght [1])")
    assert error["message"] == "unknown name lenght\ndid you mean length?"
    assert error["range"]["end"] == editor.locate(" [1]")


def test_hover_gives_a_shape_for_each_use(editor: Editor) -> None:
    editor.type(
        "(define (mean (v 1)) (let ((total (sum v))) (/ total (length v))))\n"
        "(mean [[1.0 2.0 3.0] [4.0 5.0 6.0]])\n"
        "(mean (f32 [7 8]))\n"
        "(unbox ($k kept (filter [#t] [1])) (length kept))"
    )
    assert editor.hover("v))) (/") == ["v : [Float 3]", "  or [F32 2]"]
    assert editor.hover("total (length") == ["total : Float", "  or F32"]
    assert editor.hover("(mean [[") == ["(mean ...) : [Float 2]"]
    assert editor.hover("5.0") == ["[Float 2 3]"]
    assert editor.hover("kept))") == ["kept : [Int $k]"]
    signature, result = editor.hover("mean (f32")
    assert signature.startswith("mean : (Forall") and result == "(mean ...) : F32"


def test_hover_works_without_uses_and_beside_errors(editor: Editor) -> None:
    assert editor.type("(define (flip (m 2)) (transpose m))\n(+ [1] [1 2])\n(reverse [#t])")
    assert editor.hover("m))\n") == ["m : [&t $n $m]"]
    assert editor.hover("(transpose") == ["(transpose ...) : [&t $m $n]"]
    assert editor.hover("(reverse") == ["(reverse ...) : [Bool 1]"]


def test_imports(editor: Editor, tmp_path: Path) -> None:
    library = tmp_path / "library.remora"
    library.write_text("\n(define (pair (x 0)) [x x])")
    assert editor.type('(import "library.remora")\n(pair 1)') == []
    definition = editor.ask_at("definition", "pair")
    assert (definition["uri"], definition["range"]["start"]["line"]) == (library.as_uri(), 1)
    names = {item["label"] for item in editor.ask_at("completion", "pair")["items"]}
    assert {"pair", "behead", "reduce", "define"} <= names

    library.write_text("\n(define (pair (x 0)) (+ [x] [x x]))")
    (error,) = editor.notify("didSave", {"textDocument": editor.file})
    assert "library.remora:2: " in error["message"]
    assert error["range"]["start"] == editor.locate("(pair")


def test_every_stage_of_typing_is_survived(editor: Editor) -> None:
    program = "(define (f (x 1)) (let ((y {(a x)})) (~(1)sum (field y a))))\n(f [1 2]) ; λ"
    for size in range(1, len(program) + 1):
        editor.type(program[:size])
    for character in range(70):
        place = {"textDocument": editor.file, "position": {"line": 0, "character": character}}
        assert editor.ask("textDocument/hover", place) or character >= program.index("\n")
        editor.ask("textDocument/definition", place)
    assert "limit" in editor.type("(" * 1000000)[0]["message"]


def test_unfinished_forms_are_survived(editor: Editor) -> None:
    forms = """(let) (let a) (let a ()) (let a () (a)) (let a ((b (a))) b) (let (([] 1) ({()} 2)) c)
        (for) (for ()) (for (i) x) (unbox ()) (unbox (a b)) (cond) (cond 1 (else)) (with) (with (a))
        (fn a) (define) (define ()) (define (f $n :)) (field) (1 :> Int) {(a)} (at) (if)"""
    assert editor.type(" ".join(forms.split()))
    for character in range(len(editor.text) + 2):
        place = {"textDocument": editor.file, "position": {"line": 0, "character": character}}
        editor.ask("textDocument/hover", place)
        editor.ask("textDocument/definition", place)
        assert editor.ask("textDocument/completion", place)["items"]


def check_names(editor: Editor, *rows: tuple[str, str, str]) -> None:
    """Each row has the words at a use, those at its binding, and what hovering on either shows."""
    for use, binding, shown in rows:
        for words in use, binding:
            assert editor.ask_at("definition", words)["range"]["start"] == editor.locate(binding)
            assert editor.hover(words)[0] == shown


def test_names_in_patterns(editor: Editor) -> None:
    assert not editor.type(
        "(define (f ([[a b] row] 2) ({m (p [x y]) (q z)} 0))\n"
        "  (let (({(w m)} {(w [m])}) (w 1)) {b (c (+ row x)) (w z) (d (field {w} w)) m}))\n"
        "(f [[1 2] [3 4]] {(m #t) (p [0.5 1.5]) (q (u8 1))})\n"
        "(unbox ($k {s} (box [{(s 1)}])) (+ (sum s) $k))"
    )
    check_names(
        editor,
        ("b (c", "b] row", "b : Int"),
        ("row x", "row] 2", "row : [Int 2]"),
        ("x)) (w", "x y]", "x : Float"),
        ("z) (d", "z)} 0", "z : U8"),
        ("m])", "m (p [x", "m : Bool"),
        ("m}))", "m)} {", "m : [Bool 1]"),
        ("w} w", "w 1", "w : Int"),
        ("s) $k", "s} (box", "s : [Int $k]"),
        ("$k))", "$k {", "$k : Int"),
    )
    assert editor.hover("[x y]") == ["[Float 2]"]
    for field in "w z", "w)) m":
        assert editor.ask_at("definition", field) is None


def test_names_in_loops(editor: Editor) -> None:
    assert not editor.type(
        "(define limit (float 2))\n"
        "(let ((i #t)) (for (i 0 3) ((a [0.0]) (flag i)) {(a (+ a i)) flag}))\n"
        "(for (j 0 3) (([p q] [1 2])) [q (+ p j)])\n"
        "(let outer ((n 3))\n"
        "  (let inner ((k (u8 n)))\n"
        "    (cond ((> k 0) (inner (- k 1))) (else (if (> n 0) (outer (- n 1)) limit)))))"
    )
    check_names(
        editor,
        ("i)) {", "i #t", "i : Bool"),
        ("i)) flag", "i 0 3", "i : Int"),
        ("a i", "a [0.0]", "a : [Float 1]"),
        ("flag}", "flag i", "flag : Bool"),
        ("p j", "p q", "p : Int"),
        ("k 1", "k (u8", "k : U8"),
    )
    assert editor.ask_at("definition", "outer (-")["range"]["start"] == editor.locate("outer ((")
    assert editor.ask_at("definition", "limit)")["range"]["start"]["line"] == 0
    assert editor.hover("limit)") == ["limit : Float"]
    for form in "(let outer", "(let inner", "(cond", "(if", "(inner (-", "(outer (-":
        assert editor.hover(form) == [form.split()[0] + " ...) : Float"]


def test_a_loop_has_the_type_of_its_exit(editor: Editor) -> None:
    assert not editor.type("(let go ((n 3)) (if (> n 0) (let ((m (- n 1))) (go m)) [#t]))")
    for form in "(let go", "(if", "(let ((m", "(go m":
        assert editor.hover(form) == [form.split()[0] + " ...) : [Bool 1]"]
    assert not editor.type("(let ((z (let ((k (sum [1 2]))) (fill [k] 0)))) [z])")
    assert editor.hover("z]") == ["z : (Sigma ($n) [Int $n])"]


def test_a_form_that_is_hidden_binds_nothing(editor: Editor) -> None:
    assert not editor.type(
        "(define (for (a 0) (b 0) (c 0)) c)\n(let ((f +)) (for (f 0 3) ((fn ()1)) (f 1 2)))"
    )
    assert editor.ask_at("definition", "f 1")["range"]["start"] == editor.locate("f +")


def test_sizes_and_parts(editor: Editor) -> None:
    assert not editor.type(
        "(define (ones $n) (fill [$n] 1))\n"
        "(define (front (v 1) (k 0)) (sum (at v (: 0 k))))\n"
        "(front (ones 4) 2)\n"
        "((filter [#t] [5]) :> [Int 1])"
    )
    check_names(editor, ("$n] 1", "$n) (", "$n : Int"), ("k))))", "k 0", "k : Int"))
    assert editor.hover("(at v") == ["(at ...) : [Int k]"]
    assert editor.hover("4) 2") == ["(ones ...) : [Int 4]"]
    assert editor.hover("((filter") == ["[Int 1]"]
    assert editor.hover("(filter")[0].startswith("(filter ...) : (Sigma")


def test_completion_offers_the_names_in_scope(editor: Editor) -> None:
    assert editor.type("(fn (({mass} 0)) (for (row 0 top) ((total 0)) (let again ((k 1)) tot)))")

    def complete(words: str) -> set[str]:
        return {item["label"] for item in editor.ask_at("completion", words)["items"]}

    local = {"mass", "row", "total", "again", "k"}
    assert local | {"at", "cond", "else", "for", "range", "set", "with"} <= complete(")))")
    assert local & complete("top") == {"mass"}
