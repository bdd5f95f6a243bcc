"""Runs each `sh` block of a page, and fails unless it prints the block that follows.

That block is an excerpt: `...` stands for lines that are left out, and indentation is ignored.
"""

import itertools
import re
import subprocess
import sys
import tempfile
from pathlib import Path

blocks = re.findall(r"^```(\w*)\n(.*?)^```", Path(sys.argv[1]).read_text(), flags=re.M | re.S)
checked = 0
with tempfile.TemporaryDirectory() as folder:
    for (kind, text), (_, excerpt) in itertools.pairwise(blocks):
        if kind == "remora":
            Path(folder, "p.remora").write_text(text)
        if kind != "sh":
            continue
        output = subprocess.check_output(
            ["bash", "-eo", "pipefail", "-c", text], cwd=folder, text=True
        )
        lines = [line.strip() for line in excerpt.splitlines() if line.strip()]
        pattern = "".join(
            r"(.*\n)*?" if line == "..." else re.escape(line) + "\n" for line in lines
        )
        printed = "".join(line.strip() + "\n" for line in output.splitlines() if line.strip())
        if not re.search(pattern, printed):
            sys.exit(f"{text}should print\n{excerpt}but prints\n{output}")
        checked += 1
if not checked:
    sys.exit("the page has no commands")
