"""Ten times the input should take about ten times the time and memory."""

from collections.abc import Callable

from .measure import Session
from .report import figure, milliseconds, peak, ratio, seconds, table, verdict

BACKENDS = ["vm", "jit"]
# Quadratic growth would give 100. Caches alone can push linear growth somewhat past 10.
MOST = 15

# The program's text, and the number that it prints.
Program = tuple[str, int]


def digits(n: int) -> list[int]:
    return [i % 9 + 1 for i in range(n)]


# `len args` is a zero that the optimiser cannot see, so these programs do not fold to their results.
def statements(n: int) -> Program:
    lines = "".join(f"let x{i + 1} = x{i} + {digit};\n" for i, digit in enumerate(digits(n)))
    return f"let x0 = len args;\n{lines}print x{n};\n", sum(digits(n))


def functions(n: int) -> Program:
    lines = "".join(f"fun f{i} (x) {{ x + {digit} }}\nlet x = f{i} x;\n" for i, digit in enumerate(digits(n)))
    return f"let x = len args;\n{lines}print x;\n", sum(digits(n))


def long_sum(n: int) -> Program:
    return f"print (len args + {' + '.join(map(str, digits(n)))});\n", sum(digits(n))


def summed(definitions: str, elements: str, total: int) -> Program:
    return f"{definitions}\nfun add (a, b) {{ a + b }}\nprint (fold (add, 0, {elements}));\n", total


def literal(n: int) -> Program:
    return summed("", f"[{'; '.join(map(str, digits(n)))}]", sum(digits(n)))


def joins(step: str) -> Callable[[int], Program]:
    def program(n: int) -> Program:
        grow = f"fun grow (l, i) {{ if (i < {n}) {{ grow ({step}, i + 1) }} {{ l }} }}"
        return summed(grow, "grow ([], 0)", n * (n - 1) // 2)

    return program


def updates(n: int) -> Program:
    """The list grows with the number of updates, so a copy for each would show."""
    size = n // 10
    bump = f"let at = i * 7 % {size}; let l.at = l.at + 1; bump (l, i + 1)"
    loop = f"fun bump (l, i) {{ if (i < {n}) {{ {bump} }} {{ l }} }}"
    return summed(loop, f"bump (range (0, {size}), 0)", size * (size - 1) // 2 + n)


def recursion(n: int) -> Program:
    down = "fun down (n) { if (n > 0) { [n] @ down (n - 1) } { [] } }"
    return summed(down, f"down {n}", n * (n + 1) // 2)


CASES: dict[str, tuple[Callable[[int], Program], int]] = {
    "statements": (statements, 200_000),
    "functions": (functions, 50_000),
    "sum": (long_sum, 500_000),
    "literal": (literal, 500_000),
    "appends": (joins("l @ [i]"), 3_000_000),
    "prepends": (joins("[i] @ l"), 3_000_000),
    "updates": (updates, 2_000_000),
    "recursion": (recursion, 1_000_000),
}


def run(session: Session) -> None:
    rows = []
    for name, (make, full_size) in CASES.items():
        if not session.wants(f"growth/{name}"):
            continue
        size = full_size // 100 if session.small else full_size
        results = []
        for n in (size // 10, size):
            text, expected = make(n)
            commands = session.llc_commands(BACKENDS, session.write(f"{name}.ll", text))
            results.append(session.race(f"growth/{name} {n}", commands, str(expected)))
        tenth, whole = results
        for backend in BACKENDS:
            times, peaks = [seconds(r, backend) for r in results], [peak(r, backend) for r in results]
            if backend in tenth and backend in whole:
                ratios = [ratio(times[1], times[0]), ratio(peaks[1], peaks[0])]
                met = verdict(all(growth <= MOST for growth in ratios if growth))
                time_cells = [*map(milliseconds, times), figure(ratios[0], 1)]
                memory_cells = [figure(value, 1) for value in [*peaks, ratios[1]]]
                rows.append([name, backend, f"{size:,}", *time_cells, *memory_cells, met])
    header = ["program", "back end", "n", "ms, n/10", "ms, n", "ratio", "MB, n/10", "MB, n", "ratio"]
    table("Growth", [*header, f"at most {MOST}"], rows, labels=2)
