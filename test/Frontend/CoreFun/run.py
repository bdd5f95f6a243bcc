"""Runs CoreFun cases against the `remora` command.

A .cases file holds programs, each starting at a line `--- NAME`. In a .md file, each fenced block
of `rfun` is a case, and one of `remora imports` may import the first as "example.rfun". In a case:

    --> F VALUE ... <-> RESULT     F gives RESULT, and its inverse gives the last VALUE back
    --> F VALUE ... fails WORD ...  a located run-time error that holds each WORD; F! is the inverse
    --> rejected WORD ...           `remora check` gives such an error
"""

from __future__ import annotations

import argparse
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

LOCATED_ERROR = re.compile(r"^\S*(\.rfun|<argument \d>):\d+:\d+: error: (.*)", re.M)


def read_cases(path: Path) -> Iterator[tuple[str, str]]:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        for number, block in enumerate(re.findall(r"^```rfun\n(.*?)^```", text, re.M | re.S), 1):
            yield f"{path.name}, block {number}", block
    elif path.suffix == ".rfun":
        yield path.name, text
    else:
        for chunk in re.split(r"^--- ", text, flags=re.M)[1:]:
            name, _, source = chunk.partition("\n")
            yield f"{path.stem}/{name}", source


def remora(*words: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["remora", *words], capture_output=True, text=True, timeout=60)


def check_error(result: subprocess.CompletedProcess[str], words: list[str]) -> Iterator[str]:
    error = LOCATED_ERROR.search(result.stderr)
    if result.returncode != 1 or not error or not all(word in error[2] for word in words):
        yield f"wanted an error with {words}, got {result.stdout}{result.stderr}"


def check_output(result: subprocess.CompletedProcess[str], wanted: str) -> Iterator[str]:
    if result.returncode != 0 or result.stdout.strip() != wanted:
        yield f"wanted {wanted}, got {result.stdout}{result.stderr}"


def check_directive(program: Path, directive: str, target: str) -> Iterator[str]:
    call, arrow, wanted = directive.partition(" <-> ")
    entry, *values = shlex.split(call)

    def run(name: str, *arguments: str) -> subprocess.CompletedProcess[str]:
        options = ["--entry", name.rstrip("!"), *["--reverse"] * name.endswith("!")]
        return remora("run", program, f"--target={target}", *options, "--", *arguments)

    if entry == "rejected":
        yield from check_error(remora("check", program), values)
    elif arrow:
        yield from check_output(run(entry, *values), wanted)
        yield from check_output(run(entry + "!", *values[:-1], wanted), values[-1])
    else:
        end = values.index("fails")
        yield from check_error(run(entry, *values[:end]), values[end + 1 :])


def check_case(name: str, source: str, target: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "case.rfun")
        program.write_text(source, encoding="utf-8")
        directives = re.findall(r"^--> (.*)", source, re.M)
        return [f"{name}: nothing is tested"] * (not directives) + [
            f"{name}: {directive}: {fault}"
            for directive in directives
            for fault in check_directive(program, directive, target)
        ]


def check_importers(page: Path, target: str) -> Iterator[str]:
    text = page.read_text(encoding="utf-8")
    for block in re.findall(r"^```remora imports\n(.*?)^```", text, re.M | re.S):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "example.rfun").write_text(next(read_cases(page))[1], encoding="utf-8")
            program = Path(folder, "main.remora")
            program.write_text(block, encoding="utf-8")
            wanted = "\n".join(re.findall(r"^;=> (.*)", block, re.M))
            yield from check_output(remora("run", f"--target={target}", program), wanted)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--target", default="cpu")
    options = parser.parse_args()
    cases = [case for path in options.files for case in read_cases(path)]
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(lambda case: check_case(*case, options.target), cases)
        faults = [fault for result in results for fault in result]
    faults += [fault for path in options.files for fault in check_importers(path, options.target)]
    print(*faults, f"{len(cases)} cases, {len(faults)} faults", sep="\n")
    sys.exit(bool(faults) or not cases)


if __name__ == "__main__":
    main()
