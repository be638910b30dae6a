#!/usr/bin/env python3
"""Times the factoring of a Toeplitz determinant on one thread and on two."""

from pathlib import Path

from abi import Library
from check import check_factors, require
from command import Figure, command_line, report
from families import toeplitz

TARGET = 1.6


def figure(path: Path, order: int, repeats: int) -> Figure:
    matrix, times, answers = toeplitz(order), {1: [], 2: []}, []
    for threads in [1, 2] * repeats:  # in turns, so that a slow spell of the machine hits both
        library = Library(path, matrix.context(), threads=threads)
        factors = library.make("factor", library.determinant_box(matrix.rows))
        times[threads].append(library.seconds)
        answers.append((library.probes(), library.read_factors(factors)))
    check_factors(matrix, *answers[0][1])
    require(all(answer == answers[0] for answer in answers), "the answer or the probes differ")
    one, two = min(times[1]), min(times[2])
    line = f"{one / two:.2f}x (target {TARGET}); {one:.3f} s on one thread, {two:.3f} s on two"
    return one / two >= TARGET, f"threads/factor-toeplitz-{order}", line


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--order", type=int, default=13)
    parser.add_argument("--repeats", type=int, default=20)
    arguments = parser.parse_args()
    report([figure(arguments.library, arguments.order, arguments.repeats)])
