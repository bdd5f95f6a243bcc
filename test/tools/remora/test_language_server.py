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
