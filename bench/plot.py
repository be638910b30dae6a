#!/usr/bin/env python3
"""Draws the probes of the default method beside the best published counts."""

import re
import subprocess
import sys
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure

from command import command_line
from workloads import WORKLOADS

ROWS = {
    name: min(workload.published.values())
    for name, workload in WORKLOADS.items()
    if name.startswith(("probes/gcd-", "probes/factor-")) and workload.published
}
# Mid-tones on a transparent ground, which show on light and on dark pages.
GREY, OURS, THEIRS = "#7d8590", "#2f81f7", "#d9730d"


def draw(probes: dict[str, int], output: Path) -> None:
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "bbpoly", "font.size": 9})
    rcParams.update({"font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"]})
    rcParams.update(
        dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], GREY)
    )
    figure = Figure(figsize=(7.5, 5), layout="constrained")
    axes, names = figure.subplots(), [name.removeprefix("probes/") for name in ROWS]
    ours, theirs = [probes[name] for name in ROWS], list(ROWS.values())
    axes.hlines(names, ours, theirs, color=GREY, linewidth=1)
    axes.plot(ours, names, "o", color=OURS, label="bbpoly")
    axes.plot(theirs, names, "D", color=THEIRS, markersize=5, label="best published count")
    for name, a, b in zip(names, ours, theirs):
        label = f"{b / a:.1f}× fewer" if a <= b else f"{a / b:.1f}× more"
        axes.text(1.3 * max(a, b), name, label, va="center", fontsize=8)
    axes.set(xscale="log", xlabel="probes of the black box", ylim=(len(names) - 0.5, -0.7))
    axes.set_xlim(right=8 * max(ours + theirs))
    axes.minorticks_off()
    axes.tick_params(length=0)
    axes.grid(axis="x", color=GREY, alpha=0.25)
    axes.spines[:].set_visible(False)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(output, transparent=True, metadata={"Date": None})


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--read", type=Path, help="saved output of run.py; else the rows are run")
    parser.add_argument("--output", type=Path, default=Path("docs/probes.svg"))
    arguments = parser.parse_args()
    if arguments.read:
        text = arguments.read.read_text()
    else:
        run = [sys.executable, Path(__file__).with_name("run.py"), "--library", arguments.library]
        text = subprocess.run([*run, *ROWS], stdout=subprocess.PIPE, text=True).stdout
        print(text, end="")
    found = re.findall(r"^(?:ok|SHORT) +(\S+) +(\d+) probes", text, re.MULTILINE)
    probes = {name: int(count) for name, count in found}
    if missing := ROWS.keys() - probes.keys():
        sys.exit(f"no count for {', '.join(sorted(missing))}")
    draw(probes, arguments.output)
    print(f"wrote {arguments.output}")


if __name__ == "__main__":
    main()
