#!/usr/bin/env python3
"""Writes first inputs for the fuzz targets, in FOLDER/source, FOLDER/data and FOLDER/dialect.

They come from the tests and the examples. Needs remora-translate and remora-opt on the PATH.
"""

from __future__ import annotations

import argparse
import re
import shlex
import struct
import subprocess
import zlib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MAX_BYTES = 6000
PASSES = "infer-shapes explicit-iteration specialize erase-types".split()
TEST_BLOCK = """;; ==
;; entry: add tags { a } modes { interpret }
;; input { 2 (box 1 [1.5]) } output { (array [0 3]) }
;; input @ data/a.in error: .*
1"""
TEXTS = [
    "-- a\n[[1i64, 2i64], [3i64, -4i64]] 1.5f32 true empty([0][2]u8) [f64.nan, 0x1]",
    "x,y\n1.5,2\n-3,4e2\n",
    'Title;;\r\n\r\n;"x";"y"\r\n;1,5;2\r\n;NaN;-inf\r\n',
    'sep=|\n# note\nx|y|who\n1|1.#INF|"a ""b"""\n',
    "x\ty\nm\tkg\n1,234\t\u22122\n",
    "```\n 1  2.5D3\n-0  \u221e # last\n```\n",
    "[{(x 1) (y [2.5 nan])} {(x 4) (y [5 6])}]",
    '[(box "a\\n\\u{3bb}") (box (array (0) Char))]',
    "{(c [#\\a #\\space #\\u41]) (b (array (2 1) #t #f)) (e (array (0 2) {(x Int)}))}",
]


def read_all(pattern: str) -> Iterator[str]:
    for folder in ("test", "docs"):
        for path in sorted((ROOT / folder).rglob(pattern)):
            yield path.read_text(encoding="utf-8")


def list_programs() -> Iterator[str]:
    texts = list(read_all("*.remora"))
    for cases in read_all("*.cases"):
        texts += re.split(r"^;;; .*", cases, flags=re.M)[1:]
    for test in read_all("*.test"):
        texts += re.findall(
            r"^(?:#|//)--- \S+\.remora\n(.*?)(?=^(?:#|//)---|\Z)", test, re.M | re.S
        )
    return (re.sub(r"^;.*\n", "", text, flags=re.M) for text in texts)


def list_reversible_programs() -> Iterator[str]:
    """Each starts with a comment that holds one of its calls."""
    for cases in read_all("CoreFun/*.cases"):
        for case in re.split(r"^--- .*", cases, flags=re.M)[1:]:
            call = re.search(r"^--> (.*?) (<->|fails)", case, flags=re.M)
            words = shlex.split(call[1]) if call else []
            yield "--" + "\t".join(words) + re.sub(r"^--.*\n", "", case, flags=re.M)


def list_modules(programs: list[str]) -> Iterator[str]:
    for folder in ("Dialect", "Conversion"):
        for path in sorted((ROOT / "test" / folder).rglob("*.mlir")):
            for part in path.read_text(encoding="utf-8").split("// -----"):
                yield re.sub(r"^ *//.*\n", "", part, flags=re.M)
    commands = [["remora-translate", "--import-remora"]]
    commands += [["remora-opt", f"--remora-{name}"] for name in PASSES]
    for text in programs:
        for command in commands:
            result = subprocess.run(command, input=text, capture_output=True, encoding="utf-8")
            if result.returncode:
                break
            text = result.stdout
            yield text


def make_npy(version: int, dtype: str, is_fortran: bool) -> bytes:
    header = repr({"descr": dtype, "fortran_order": is_fortran, "shape": (2, 1, 3)}).encode()
    size = struct.pack("<H" if version == 1 else "<I", len(header))
    return b"\x93NUMPY" + bytes([version, 0]) + size + header + b"\1\0\0\0" * 12


def make_png(depth: int, colour: int, channels: int) -> bytes:
    row = b"\0" + b"\1" * (2 * channels * depth // 8)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", 2, 2, depth, colour, 0, 0, 0),
        *([b"PLTE" + bytes(range(6)), b"tRNS\0"] if colour == 3 else []),
        b"IDAT" + zlib.compress(2 * row),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )


def list_data() -> Iterator[bytes]:
    for text in TEXTS:
        yield from (text.encode(encoding) for encoding in ("utf-8", "utf-16"))
    yield b"b\2\2 f32" + struct.pack("<qqff", 1, 2, 1.5, 2) + b"b\2\0bool\1"
    yield "caf\xe9,\u20ac\n1,2\n".encode("cp1252")
    for position, dtype in enumerate("<f8 >f4 <i8 >i4 |u1 |b1 <U1 |O".split()):
        yield make_npy(1 + position % 3, dtype, position % 2 == 1)
    yield from (make_png(*kind) for kind in [(8, 0, 1), (16, 2, 3), (8, 3, 1), (8, 6, 4)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lower", type=int, default=60, help="how many programs to lower to IR")
    options = parser.parse_args()
    programs = list(list_programs())
    lowered = programs[:: max(1, len(programs) // options.lower)]
    seeds = {
        "source": [text.encode() for text in [*programs, *list_reversible_programs(), TEST_BLOCK]],
        "data": list(list_data()),
        "dialect": [text.encode() for text in list_modules(lowered)],
    }
    for target, inputs in seeds.items():
        (options.folder / target).mkdir(parents=True, exist_ok=True)
        for position, seed in enumerate(inputs):
            if len(seed) <= MAX_BYTES:
                (options.folder / target / f"seed-{position}").write_bytes(seed)


if __name__ == "__main__":
    main()
