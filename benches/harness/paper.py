"""The three experiments of Feiglin and Kaplinski's "Linear Reduction", on reduce, the VM and the JIT."""

import math
import random
import statistics

from . import expressions
from .measure import BENCHES, Session, Timings
from .report import figure, milliseconds, ratio, seconds, table, verdict

BACKENDS = ["reduce", "vm", "jit"]
FIB = BENCHES / "l-lang" / "fib.ll"
# Each back end gets sizes at which the calls, and not the start of the process, take the time.
FIB_SIZES = {"reduce": range(20, 29, 2), "vm": range(28, 37, 2), "jit": range(34, 43, 2)}
REDUCE_OVER_LUA = 50


def times(timings: Timings) -> list[str]:
    return [milliseconds(seconds(timings, backend)) for backend in BACKENDS]


def currying(session: Session) -> None:
    once = session.llc_commands(BACKENDS, BENCHES / "paper" / "currying.ll")
    looped = session.llc_commands(BACKENDS, BENCHES / "l-lang" / "curry.ll", "5000")
    rows = [
        ["one curried call", *times(session.race("paper/currying", once, "42 42", repeat=60))],
        ["5,000 curried calls", *times(session.race("paper/currying", looped, "852115", repeat=4))],
    ]
    table("Currying: time in ms", ["program", *BACKENDS], rows)


def random_expressions(session: Session) -> None:
    rows = []
    square = [(n, n) for n in range(2, 5 if session.small else 7)]
    # As many numbers as in the square of 5, all in length or nearly all in depth.
    for length, depth in square if session.small else [*square, (15_625, 0), (2, 13)]:
        text, value = expressions.nested(random.Random(length), length, depth)
        program = session.write("expression.ll", f"let x = {text};\nprint x;\n")
        commands = session.llc_commands(BACKENDS, program)
        timings = session.race(f"paper/expressions {length}, {depth}", commands, repr(value))
        rows.append([f"{length:,}", str(depth), f"{length ** (depth + 1):,}", *times(timings)])
    table("Random expressions: time in ms", ["length", "depth", "numbers", *BACKENDS], rows, labels=0)


def fib(n: int) -> str:
    a, b = 1, 1
    for _ in range(n):
        a, b = b, a + b
    return str(a)


def fibonacci(session: Session) -> None:
    sizes = {backend: range(10, 21, 5) for backend in BACKENDS} if session.small else FIB_SIZES
    results = {}
    for n in sorted({n for backend in session.backends for n in sizes[backend]}):
        commands = session.llc_commands([name for name in BACKENDS if n in sizes[name]], FIB, str(n))
        results[n] = session.race(f"paper/fibonacci {n}", commands, fib(n))
    rows = [[str(n), *times(timings)] for n, timings in results.items()]
    table("Fibonacci: time in ms", ["n", *BACKENDS], rows, labels=0)

    fits = []
    for backend in BACKENDS:
        points = {
            n: math.log(timings[backend].seconds) for n, timings in results.items() if backend in timings
        }
        if len(points) > 1:
            slope, intercept = statistics.linear_regression(list(points), list(points.values()))
            fits.append([backend, f"{math.exp(intercept):.2e}", f"{math.exp(slope):.3f}"])
    table("Fibonacci: the fit a·bⁿ, in seconds", ["back end", "a", "b"], fits)


def reduce_against_lua(session: Session) -> None:
    commands = session.llc_commands(["reduce"], FIB, "25")
    if commands and session.has("lua5.4"):
        commands["lua5.4"] = ["lua5.4", str(FIB.with_suffix(".lua")), "25"]
        timings = session.race("paper/fib25", commands, fib(25))
        ours, theirs = seconds(timings, "reduce"), seconds(timings, "lua5.4")
        if times_slower := ratio(ours, theirs):
            met = verdict(times_slower <= REDUCE_OVER_LUA)
            row = [
                milliseconds(ours),
                milliseconds(theirs),
                figure(times_slower, 1),
                str(REDUCE_OVER_LUA),
                met,
            ]
            table(
                "fib(25): time in ms",
                ["reduce", "lua5.4", "ratio", "at most", "result"],
                [row],
                labels=0,
            )


def run(session: Session) -> None:
    experiments = {
        "currying": currying,
        "expressions": random_expressions,
        "fibonacci": fibonacci,
        "fib25": reduce_against_lua,
    }
    for name, experiment in experiments.items():
        if session.wants(f"paper/{name}"):
            experiment(session)
