"""Measure every speed and memory target as a ratio within one run, and print a Markdown table.

    python scripts/benchmark.py [GROUP ...]

The peers are polymake, quicktree (both on the PATH) and anjl. A row whose peer is missing says so.
The exit status is 1 if a measured ratio misses its target.
"""

import argparse
import importlib
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))  # for the slow references in tests/

GROUPS = ("hulls", "cells", "membranes", "trees", "everyday", "growth")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}; by default all")
    groups = parser.parse_args().groups or GROUPS
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"there is no group {', '.join(sorted(unknown))}")
    missed = 0
    for group in groups:
        print(f"\n### {group.capitalize()}\n\n| Case | Ours | Against | Ratio | Target |\n|---|---|---|---|---|")
        for row in importlib.import_module(f"benchmarks.{group}").rows():
            print(row, flush=True)
            missed += row.is_missed
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
