"""Prints a test with each `// REPEAT COUNT: OPS` written out, on the same line.

In the copies of OPS, `<n>` counts from 0 and `<n+1>` from 1.
"""

import re
import sys
from pathlib import Path


def write_out(match: re.Match[str]) -> str:
    return " ".join(
        match[2].replace("<n>", str(n)).replace("<n+1>", str(n + 1)) for n in range(int(match[1]))
    )


print(re.sub(r"// REPEAT (\d+): (.*)", write_out, Path(sys.argv[1]).read_text()), end="")
