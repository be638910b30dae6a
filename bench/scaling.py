#!/usr/bin/env python3
"""Measures how time and memory grow when the number of terms grows tenfold.

interpolate    the library's own time, without the box's, may grow 15-fold
factor, gcd    the working memory may grow 12-fold, and the time as input terms times output terms
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random

from abi import Library
from boxes import NativeBox, Product, native
from check import check_factors, require
from command import Figure, command_line, fastest, report
from families import random_pair, random_product
from isolate import isolated, peak_megabytes

INTERPOLATION_GROWTH, MEMORY_GROWTH = 15, 12
VARIABLES, DEGREE, PATIENCE = 8, 20, 1200


@dataclass
class Cost:
    terms: int
    seconds: float
    output_terms: int = 0
    megabytes: float = 0


def interpolate(path: Path, terms: int) -> Cost:
    """The box is a product of six short polynomials, so it costs little however long the answer."""
    sizes: list[int] = []
    for left in range(6, 0, -1):
        sizes.append(round((terms / math.prod(sizes)) ** (1 / left)))
    source = random_product(Random(1), VARIABLES, 12, *sizes)
    library, box, expected = Library(path, source.context()), NativeBox(source), source.expand()
    handle = library.native_box(box)

    def once() -> float:
        box.state.nanoseconds = 0
        answer = library.make("interpolate", handle)
        seconds = library.seconds - box.state.nanoseconds / 1e9
        require(library.read(answer) == expected, "another polynomial")
        return seconds

    return Cost(len(expected), fastest(once))


def explicit(library: Library, job: str, sources: list[Product], outputs: int) -> tuple:
    """The answer and its cost. The library expands the inputs itself."""
    polys = [library.parse("*".join(f"({f})" for f, _ in s.powers)) for s in sources]

    def once() -> float:
        library.make(job, *polys, outputs=outputs)
        return library.seconds

    cost = Cost(sum(map(library.dll.bbp_poly_length, polys)), 0)
    cost.megabytes, cost.seconds = peak_megabytes(once, PATIENCE), fastest(once)
    return library.make(job, *polys, outputs=outputs), cost


def factor(path: Path, terms: int) -> Cost:
    source = random_product(Random(1), VARIABLES, DEGREE, *[math.isqrt(terms)] * 2)
    library = Library(path, source.context())
    answer, cost = explicit(library, "poly_factor", [source], 1)
    unit, powers = library.read_factors(answer)
    check_factors(source, unit, powers)
    cost.output_terms = sum(len(f) for f, _ in powers)
    return cost


def gcd(path: Path, terms: int) -> Cost:
    sources = random_pair(Random(1), *[math.isqrt(terms // 2)] * 2, VARIABLES, DEGREE)
    library = Library(path, sources[0].context())
    answer, cost = explicit(library, "poly_gcd", sources, 3)
    (common, left), (_, right) = ([f for f, _ in source.powers] for source in sources)
    g, planted = library.read(answer[0]), common * left.gcd(right)
    require(g in (planted, -planted), "not the gcd")
    cost.output_terms = sum(map(library.dll.bbp_poly_length, answer))
    return cost


def compare(name: str, small: Cost, large: Cost) -> Iterator[Figure]:
    """Growth is scaled to exactly ten times the terms."""

    def growth(before: float, after: float) -> float:
        return (after / before) ** (1 / math.log10(large.terms / small.terms))

    sizes = f"at {small.terms} and {large.terms} terms"
    ratio, limit = growth(small.seconds, large.seconds), INTERPOLATION_GROWTH
    if large.output_terms:
        limit = 10 * growth(small.output_terms, large.output_terms)
    line = f"{ratio:.1f}-fold (limit {limit:.0f}); {small.seconds:.4f} s and {large.seconds:.4f} s {sizes}"
    yield ratio <= limit, f"{name}-time", line
    if large.output_terms:
        ratio = growth(small.megabytes, large.megabytes)
        line = f"{ratio:.1f}-fold (limit {MEMORY_GROWTH}); {small.megabytes:.1f} MB and {large.megabytes:.1f} MB {sizes}"
        yield ratio <= MEMORY_GROWTH, f"{name}-memory", line


def figures(path: Path, exponents: list[int]) -> Iterator[Figure]:
    native()
    for job in (interpolate, factor, gcd):
        costs = [isolated(partial(job, path, 10**k), PATIENCE) for k in exponents]
        for k, small, large in zip(exponents[1:], costs, costs[1:]):
            yield from compare(f"scaling/{job.__name__}-1e{k}", small, large)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--exponents", type=int, nargs="+", default=[4, 5, 6], help="of 10")
    arguments = parser.parse_args()
    report(figures(arguments.library, arguments.exponents))
