#!/usr/bin/env python3
"""Runs clang-tidy on the project's C++, or on the folders named.

Most of clang-tidy's time goes into MLIR's headers, so each folder is linted as one translation
unit that includes all its sources.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
OWN_FILES = f"^{re.escape(str(ROOT))}/(include|lib|tools|test|python)/.*\\.(h|cpp)$"
OUTPUT_FLAGS = re.compile(r" -Xclang -include-pch -Xclang \S+| -Winvalid-pch| -o \S+ -c \S+$")


def list_sources(unit: Path) -> list[Path]:
    """The files that a translation unit is made of: itself, unless CMake joined several."""
    if unit.parent.name != "Unity":
        return [unit]
    return [Path(name) for name in re.findall(r'^#include "(.*)"', unit.read_text(), re.MULTILINE)]


def find_folders() -> dict[Path, dict[Path, str]]:
    """The compile command of each source file, by folder."""
    folders: dict[Path, dict[Path, str]] = defaultdict(dict)
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        for source in list_sources(Path(entry["file"])):
            if re.match(OWN_FILES, str(source)):
                folders[source.parent.relative_to(ROOT)][source] = entry["command"]
    return folders


def lint(clang_tidy: str, folder: Path, commands: dict[Path, str]) -> bool:
    unit = BUILD / "tidy" / folder / "Folder.cpp"
    unit.parent.mkdir(parents=True, exist_ok=True)
    unit.write_text("".join(f'#include "{source}"\n' for source in sorted(commands)))
    _, *flags = shlex.split(OUTPUT_FLAGS.sub("", next(iter(commands.values()))))
    words = {word for command in commands.values() for word in shlex.split(command)}
    flags += sorted(word for word in words - set(flags) if word.startswith(("-D", "-I", "-idir")))
    options = ["--quiet", f"--config-file={ROOT / '.clang-tidy'}", f"--header-filter={OWN_FILES}"]
    result = subprocess.run(
        [clang_tidy, *options, unit, "--", *flags], cwd=BUILD, capture_output=True, text=True
    )
    report = f"failed\n{result.stdout}{result.stderr}" if result.returncode else "ok"
    print(f"clang-tidy {folder}: {report}", flush=True)
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="relative to the project's root")
    parser.add_argument("--clang-tidy", default="clang-tidy-22")
    options = parser.parse_args()
    folders = find_folders()
    chosen = options.folders or sorted(folders)
    if unknown := [str(folder) for folder in chosen if folder not in folders]:
        parser.error(f"the build compiles nothing in {', '.join(unknown)}")
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda f: lint(options.clang_tidy, f, folders[f]), chosen))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
