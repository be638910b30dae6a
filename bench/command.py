"""What the scripts share: the command line, timing, and one line of output for each figure."""

import argparse
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

Figure = tuple[bool, str, str]  # whether the target is met, a name, and the figure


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


def fastest(function: Callable[[], float]) -> float:
    """The least of the times that `function` returns: once if slow, else for about a second."""
    times = [function()]
    while sum(times) < 1 and len(times) < 200:
        times.append(function())
    return min(times)


def report(figures: Iterable[Figure]) -> None:
    """Prints each figure as it comes, and exits with 1 if a target is missed."""
    missed = False
    for met, name, line in figures:
        print(f"{'ok' if met else 'SHORT':6} {name:36} {line}", flush=True)
        missed |= not met
    sys.exit(missed)
