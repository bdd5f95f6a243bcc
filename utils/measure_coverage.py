"""Runs utils/fuzz, with these arguments, and lists the lines of FOLDERS that it does not reach.

Only those folders are compiled again, with counters, and linked with the rest of the normal build
into build/coverage/remora. That build must be up to date, and made by Clang and Ninja.

A line is an *error report*, and is left out, if it is in one of REPORTING_FILES, or if it can run
only together with a call that REPORTS: it starts inside the innermost of llvm-cov's regions that
holds such a call. The test that guards a report counts, and so does a `return` that only passes
on another function's failure.
"""

from __future__ import annotations

import itertools
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tidy import list_sources

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
OUTPUT = BUILD / "coverage"
# Each folder, with the library that is built from it.
FOLDERS = {
    "lib/Dialect/Remora/Analysis": "libRemoraAnalysis.a",
    "lib/Codegen/Common": "libRemoraCodegenCommon.a",
}
REPORTING_FILES = ("Hints.cpp", "Messages.cpp", "Reporter.cpp")
REPORTS = re.compile(
    r"\b(reporter\.error|emitError|emitOpError|report[A-Z]\w*|onMismatch|reject|refuse)\("
)
# The precompiled headers were made with optimisation, which changes nothing that they declare.
FLAGS = "-O0 -Xclang -fno-validate-pch -fprofile-instr-generate -fcoverage-mapping".split()

Place = tuple[int, int]


def run(*words: str | Path) -> str:
    return subprocess.run(words, cwd=BUILD, check=True, stdout=subprocess.PIPE, text=True).stdout


def compile_with_counters(words: list[str]) -> Path:
    """Repeats a command of the normal build, unless its object is no newer than ours."""
    at = words.index("-o") + 1
    normal = BUILD / words[at]
    counted = OUTPUT / f"{normal.parent.stem}-{normal.name}"
    if not counted.exists() or counted.stat().st_mtime < normal.stat().st_mtime:
        only = f"-fprofile-list={OUTPUT / 'folders.txt'}"
        run(*words[:at], counted, *words[at + 1 :], *FLAGS, only)
    return counted


def build() -> Path:
    """Makes the command with counters, and gives the folder of the compiler's tools."""
    OUTPUT.mkdir(exist_ok=True)
    patterns = "".join(f"src:*/{folder}/*\n" for folder in FOLDERS)
    (OUTPUT / "folders.txt").write_text(patterns, encoding="utf-8")
    entries = json.loads((BUILD / "compile_commands.json").read_text(encoding="utf-8"))
    folders = {ROOT / folder for folder in FOLDERS}
    commands = [
        shlex.split(entry["command"])
        for entry in entries
        if any(source.parent in folders for source in list_sources(Path(entry["file"])))
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        counted = list(pool.map(compile_with_counters, commands))

    rules = (BUILD / "build.ninja").read_text(encoding="utf-8")
    edge = re.search(r"^build bin/remora: \S+ ([^|\n]*).*\n((?:  .*\n)*)", rules, re.MULTILINE)
    assert edge, "build.ninja does not say how to link remora"
    settings = dict(re.findall(r"  (\w+) = (.*)", edge[2]))
    inputs = shlex.split(f"{settings.get('LINK_FLAGS', '')} {edge[1]} {settings['LINK_LIBRARIES']}")
    kept = [word for word in inputs if Path(word).name not in FOLDERS.values()]
    compiler = commands[0][0]
    # Ours go last, so that the optimised copy of an inline function is the one that is kept.
    run(compiler, "-fprofile-instr-generate", *kept, *counted, "-o", OUTPUT / "remora")
    return Path(compiler).resolve().parent


def find_error_reports(text: list[str], regions: set[tuple[Place, Place]]) -> set[int]:
    reporting = set()
    for number, line in enumerate(text, 1):
        for found in REPORTS.finditer(line):
            place = (number, found.start() + 1)
            if around := [region for region in regions if region[0] <= place < region[1]]:
                latest = max(start for start, _ in around)
                reporting.add(min(region for region in around if region[0] == latest))
    starts = ((number, len(line) - len(line.lstrip()) + 1) for number, line in enumerate(text, 1))
    return {at[0] for at in starts if any(start <= at < end for start, end in reporting)}


def read_counts(lcov: str) -> dict[str, dict[int, int]]:
    """How often each line of each file ran."""
    records = re.findall(r"^SF:(.*)\n((?s:.*?))^end_of_record", lcov, re.MULTILINE)
    return {
        file: {int(line): int(count) for line, count in re.findall(r"\bDA:(\d+),(\d+)", record)}
        for file, record in records
    }


def read_regions(export: str) -> dict[str, set[tuple[Place, Place]]]:
    regions: dict[str, set[tuple[Place, Place]]] = {}
    for function in json.loads(export)["data"][0]["functions"]:
        for line, column, end_line, end_column, _, file, _, kind in function["regions"]:
            if kind == 0:  # Code, as opposed to a gap, a comment or a macro.
                own = regions.setdefault(function["filenames"][file], set())
                own.add(((line, column), (end_line, end_column)))
    return regions


def spans(lines: list[int]) -> str:
    runs = itertools.groupby(enumerate(lines), lambda pair: pair[1] - pair[0])
    ends = ([line for _, line in pairs] for _, pairs in runs)
    return " ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in ends)


def summarise(tools: Path) -> None:
    merged = OUTPUT / "merged.profdata"
    run(tools / "llvm-profdata", "merge", *(OUTPUT / "profiles").iterdir(), "-o", merged)
    folders = [ROOT / folder for folder in FOLDERS]
    export: list[str | Path] = [
        tools / "llvm-cov",
        "export",
        OUTPUT / "remora",
        f"-instr-profile={merged}",
        *folders,
    ]
    counts, regions = read_counts(run(*export, "-format=lcov")), read_regions(run(*export))
    rows = {}
    for folder in folders:
        reached = counted = reports = 0
        for file in sorted(file for file in counts if Path(file).parent == folder):
            text = Path(file).read_text(encoding="utf-8").splitlines()
            lines = set(counts[file]) - find_error_reports(text, regions.get(file, set()))
            lines = set() if Path(file).name in REPORTING_FILES else lines
            if missed := sorted(line for line in lines if not counts[file][line]):
                print(f"{Path(file).relative_to(ROOT)}: missed {spans(missed)}")
            reached += len(lines) - len(missed)
            counted += len(lines)
            reports += len(counts[file]) - len(lines)
        rows[str(folder.relative_to(ROOT))] = [reached, counted, reports]
    rows["both"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    for name, (reached, counted, reports) in rows.items():
        share = f"{reached / counted:.1%}"
        print(f"{name}: {reached} of {counted} lines, {share}; {reports} more are error reports")


def main() -> int:
    tools = build()
    shutil.rmtree(OUTPUT / "profiles", ignore_errors=True)
    environment = os.environ | {"LLVM_PROFILE_FILE": str(OUTPUT / "profiles" / "%m.profraw")}
    fuzz: list[str | Path] = [
        sys.executable,
        ROOT / "utils/fuzz",
        "--remora",
        OUTPUT / "remora",
        *sys.argv[1:],
    ]
    status = subprocess.run(fuzz, env=environment).returncode
    if (OUTPUT / "profiles").exists():
        summarise(tools)
    return status


if __name__ == "__main__":
    sys.exit(main())
