"""Times parsing, printing and conversion at 10^5 and 10^6 terms. Linear time gives a ratio of 10."""

import random
from array import array
from collections.abc import Callable
from ctypes import c_char_p, c_size_t, c_void_p, cast

from flint import fmpz_mpoly_ctx

from abi import Library, address
from command import command_line

NAMES = ["x", "y", "z", "u", "v", "w"]
DEGREE = 30


def measure(library: Library, terms: int, repeats: int) -> dict[str, float]:
    """The best time of each step, on a random polynomial whose terms come in no order."""
    generator = random.Random(terms)
    codes = generator.sample(range(DEGREE ** len(NAMES)), terms)
    rows = [[code // DEGREE**v % DEGREE for v in range(len(NAMES))] for code in codes]
    exponents = array("I", (e for row in rows for e in row))
    coefficients = array("q", (generator.randrange(1, 1 << 60) for _ in rows))
    shuffled = " + ".join(
        f"{c}*" + "*".join(f"{name}^{e}" for name, e in zip(NAMES, row, strict=True))
        for c, row in zip(coefficients, rows, strict=True)
    )
    arrays = (library.ring, c_size_t(terms), address(exponents), address(coefficients))
    poly = library.make("poly_from_terms", *arrays)
    printed = library.text(poly)
    seconds: dict[str, float] = {}

    def time_polynomial(step: str, make: Callable[[], c_void_p]) -> None:
        for _ in range(repeats):
            made = make()
            seconds[step] = min(library.seconds, seconds.get(step, library.seconds))
            text = library.make("poly_to_string", made)
            seconds["print"] = min(library.seconds, seconds.get("print", library.seconds))
            if cast(text, c_char_p).value != printed.encode():
                raise SystemExit(f"{step} gave another polynomial")
            library.dll.bbp_string_free(text)
            library.dll.bbp_poly_free(made)

    def to_arrays() -> float:
        library.call("poly_exponents", poly, address(exponents), c_size_t(len(exponents)))
        first = library.seconds
        library.call("poly_coefficients", poly, address(coefficients), c_size_t(terms))
        return float(first + library.seconds)

    time_polynomial("parse, in order", lambda: library.parse(printed))
    time_polynomial("parse, shuffled", lambda: library.parse(shuffled))
    time_polynomial("from arrays, shuffled", lambda: library.make("poly_from_terms", *arrays))
    seconds["to arrays"] = min(to_arrays() for _ in range(repeats))
    time_polynomial("from arrays, in order", lambda: library.make("poly_from_terms", *arrays))
    library.dll.bbp_poly_free(poly)
    return seconds


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    library = Library(arguments.library, fmpz_mpoly_ctx.get(NAMES, "lex"))
    small, large = (measure(library, terms, arguments.repeats) for terms in (10**5, 10**6))
    print(f"{'step':<24}{'10^5 terms':>12}{'10^6 terms':>12}{'ratio':>8}")
    for step, short in small.items():
        print(f"{step:<24}{short:>11.4f}s{large[step]:>11.4f}s{large[step] / short:>8.1f}")


if __name__ == "__main__":
    main()
