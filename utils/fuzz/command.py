"""Runs the `remora` command, and says how that went."""

from __future__ import annotations

import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

LOCATED_ERROR = re.compile(r"^\S*\.(?:remora|mlir):(\d+):\d+: error: .*", re.MULTILINE)
SECONDS = 60
#: What a build with the address sanitizer says whenever it switches stacks.
SANITIZER_NOTICE = re.compile(r"==\d+==WARNING: ASan doesn't fully support makecontext.*\n")


@dataclass(frozen=True)
class Outcome:
    # None after a time-out.
    status: int | None
    output: str
    errors: str

    @property
    def is_orderly(self) -> bool:
        """Whether the command succeeded in silence, or reported a mistake in the program."""
        if self.status == 1:
            return bool(self.faulty_lines) and "leak" not in self.errors
        return self.status == 0 and not self.errors

    @property
    def faulty_lines(self) -> list[int]:
        return [int(error[1]) for error in LOCATED_ERROR.finditer(self.errors)]

    def summary(self) -> str:
        """The gist of a failure, the same for programs that fail alike."""
        if self.status is None:
            return "timed out"
        reason = re.search(r"(?:error: |warning: |Assertion ).*", self.errors) or re.search(
            r".+", self.errors
        )
        gist = re.sub(r"\d+", "N", re.sub(r"[\[(<].*[\])>]", "...", reason[0])) if reason else ""
        return f"exit {self.status}: {gist[:100]}"


@dataclass(frozen=True)
class Command:
    """`remora`, at work in a folder of its own."""

    path: str
    folder: Path

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def __call__(self, *words: str, given: bytes = b"") -> Outcome:
        environment = os.environ | {
            "REMORA_VERIFY": "1",
            "REMORA_CHECK_LEAKS": "1",
            "TMPDIR": str(self.folder),
        }
        try:
            done = subprocess.run(
                [self.path, *words],
                input=given,
                capture_output=True,
                cwd=self.folder,
                env=environment,
                timeout=SECONDS,
            )
        except subprocess.TimeoutExpired:
            return Outcome(None, "", "")
        return Outcome(
            done.returncode,
            done.stdout.decode(errors="replace"),
            SANITIZER_NOTICE.sub("", done.stderr.decode(errors="replace")),
        )

    def hover(self, source: str) -> Outcome:
        """Opens `source` as an editor does, and asks for the type of the start of each line."""
        document = {"uri": (self.folder / "program.remora").as_uri()}
        opened = document | {"languageId": "remora", "version": 1, "text": source}
        places = ({"line": line, "character": 1} for line in range(source.count("\n")))
        messages: list[dict[str, object]] = [
            {"id": "start", "method": "initialize", "params": {}},
            {"method": "textDocument/didOpen", "params": {"textDocument": opened}},
            *(
                {
                    "id": place["line"],
                    "method": "textDocument/hover",
                    "params": {"textDocument": document, "position": place},
                }
                for place in places
            ),
            {"id": "stop", "method": "shutdown"},
            {"method": "exit"},
        ]
        bodies = (json.dumps({"jsonrpc": "2.0", **message}).encode() for message in messages)
        framed = (b"Content-Length: %d\r\n\r\n%s" % (len(body), body) for body in bodies)
        return self("lsp", given=b"".join(framed))
