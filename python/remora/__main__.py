"""Runs the `remora` command that was installed with this package."""

import os
import sys
from pathlib import Path

from . import _native


def main() -> None:
    os.execv(Path(_native.__file__).parent / "bin" / "remora", ["remora", *sys.argv[1:]])


if __name__ == "__main__":
    main()
