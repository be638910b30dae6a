"""What the scripts share: the command line, and one line of output for each figure."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path


def _built(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} is not built; run `make lib`")
    return Path(text).resolve()


def command_line(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--library", type=_built, default="target/release/libbbpoly.so")
    return parser


def report(figures: Iterable[tuple[bool, str, str]]) -> None:
    """Prints each (target met, name, figure) as it comes, and exits with 1 if one is missed."""
    missed = False
    for met, name, line in figures:
        print(f"{'ok' if met else 'SHORT':6} {name:36} {line}", flush=True)
        missed |= not met
    sys.exit(missed)
