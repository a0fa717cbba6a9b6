"""Ten times the input should take about ten times the time and memory."""

from collections import Counter
from collections.abc import Callable

from . import inputs
from .measure import BENCHES, Command, Session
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


# The commands for one size, and what they print.
Job = Callable[[Session, int], tuple[dict[str, Command], str]]


def written(make: Callable[[int], Program]) -> Job:
    def job(session: Session, n: int) -> tuple[dict[str, Command], str]:
        text, expected = make(n)
        return session.llc_commands(BACKENDS, session.write("growth.ll", text)), str(expected)

    return job


def word_count(session: Session, n: int) -> tuple[dict[str, Command], str]:
    counts = Counter(word.strip() for word in inputs.words(n))
    program, path = BENCHES / "l-lang" / "wordcount.ll", inputs.argument(session, "wordcount", str(n))
    return session.llc_commands(BACKENDS, program, path), f"{len(counts)} {max(counts.values())}"


CASES: dict[str, tuple[Job, int]] = {
    "statements": (written(statements), 200_000),
    "functions": (written(functions), 50_000),
    "sum": (written(long_sum), 500_000),
    "literal": (written(literal), 500_000),
    "appends": (written(joins("l @ [i]")), 3_000_000),
    "prepends": (written(joins("[i] @ l")), 3_000_000),
    "updates": (written(updates), 2_000_000),
    "recursion": (written(recursion), 1_000_000),
    "words": (word_count, 3_000_000),
}


def run(session: Session) -> None:
    rows = []
    for name, (job, full_size) in CASES.items():
        if not session.wants(f"growth/{name}"):
            continue
        size = full_size // 100 if session.small else full_size
        results = []
        for n in (size // 10, size):
            results.append(session.race(f"growth/{name} {n}", *job(session, n)))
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
