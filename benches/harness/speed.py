"""The speed suite: llc against LuaJIT, Node, Lua 5.4 and GHC, and the targets that it is held to."""

import hashlib
import re
import statistics
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

from . import expressions
from .measure import BENCHES, ROOT, Command, Session, progress
from .report import Timings, figure, milliseconds, peak, ratio, seconds, table, verdict

BACKENDS = ["jit", "vm"]
CORE_MEMORY_MB = 100
Results = dict[str, Timings]


def programs(session: Session, folder: str) -> Iterator[tuple[str, str, str]]:
    """The name, size and expected output of each program that is wanted."""
    for line in (BENCHES / folder / "sizes.tsv").read_text().splitlines()[1:]:
        name, size, expected, small_size, small_expected = line.split("\t")
        if session.wants(f"{folder}/{name}"):
            yield (name, small_size, small_expected) if session.small else (name, size, expected)


def peers(session: Session, names: list[str], program: Path, *args: str) -> dict[str, Command]:
    files = {name: program.with_suffix(".js" if name == "node" else ".lua") for name in names}
    return {name: [name, str(file), *args] for name, file in files.items() if session.has(name)}


def l_lang(session: Session, folder: str) -> Results:
    rivals = {"jit": ["luajit", "node"], "vm": ["lua5.4"]}
    names = [name for backend in session.backends for name in rivals.get(backend, [])]
    results = {}
    for name, size, expected in programs(session, folder):
        program = BENCHES / folder / f"{name}.ll"
        commands = session.llc_commands(BACKENDS, program, size) | peers(session, names, program, size)
        if commands:
            results[name] = session.race(f"{folder}/{name}", commands, expected)
    return results


def haskell(session: Session, folder: str, name: str, size: str) -> dict[str, Command]:
    """Compiles the peer, or finds it from an earlier run."""
    if not session.has("ghc"):
        return {}
    text = resized(BENCHES / folder / f"{name}.hs", size)
    version = subprocess.run(["ghc", "--version"], capture_output=True, check=True).stdout
    binary = ROOT / "target" / "peers" / f"{name}-{hashlib.sha256(version + text.encode()).hexdigest()[:12]}"
    if not binary.exists():
        progress(f"{folder}/{name}: compiling with ghc")
        binary.parent.mkdir(parents=True, exist_ok=True)
        source, partial = session.write(f"{name}.hs", text), binary.with_suffix(".partial")
        subprocess.run(["ghc", "-O2", "-v0", source, "-o", partial], check=True)
        partial.replace(binary)
    return {"ghc": [str(binary)]}


def resized(program: Path, size: str) -> str:
    return re.sub(r"(?m)^size = \d+", f"size = {size}", program.read_text())


def core(session: Session, folder: str) -> Results:
    results = {}
    for name, size, expected in programs(session, folder):
        program = session.write(f"{name}.core", resized(BENCHES / folder / f"{name}.core", size))
        if commands := session.llc_commands(BACKENDS, program):
            results[name] = session.race(
                f"{folder}/{name}", commands | haskell(session, folder, name, size), expected
            )
    return results


def singles(session: Session) -> Results:
    results = {}
    if session.wants("fib38") and "jit" in session.backends:
        program = BENCHES / "l-lang" / "fib.ll"
        size, expected = ("20", "10946") if session.small else ("38", "63245986")
        commands = session.llc_commands(["jit"], program, size) | peers(session, ["luajit"], program, size)
        results["fib38"] = session.race("fib38", commands, expected, repeat=2)

    def against_lua(name: str, expression: expressions.Expression, repeat: int) -> None:
        text, value = expression
        program = session.write(f"{name}.ll", f"print ({text});\n")
        session.write(f"{name}.lua", f'print(string.format("%.17g", {text}))\n')
        if commands := session.llc_commands(BACKENDS, program):
            results[name] = session.race(
                name, commands | peers(session, ["lua5.4"], program), repr(value), repeat
            )

    if session.wants("start-up"):
        against_lua("start-up", ("1 + 2", 3), repeat=40)
    if session.wants("expression"):
        against_lua("expression", expressions.flat(10_000 if session.small else 1_000_000), repeat=4)
    return results


def against(backend: str, *rivals: str) -> Callable[[Timings], float | None]:
    """The time of a back end over that of the fastest of its rivals."""

    def compare(timings: Timings) -> float | None:
        best = min((timings[rival].seconds for rival in rivals if rival in timings), default=None)
        return ratio(seconds(timings, backend), best)

    return compare


RATIOS = {
    "jit / best of luajit, node": against("jit", "luajit", "node"),
    "vm / lua5.4": against("vm", "lua5.4"),
    "jit / ghc": against("jit", "ghc"),
}


def show(title: str, results: Results, ratios: dict[str, Callable[[Timings], float | None]]) -> None:
    order = ["jit", "luajit", "node", "ghc", "vm", "lua5.4"]
    times = [
        [name, *(milliseconds(seconds(timings, who)) for who in order)]
        + [figure(compare(timings)) for compare in ratios.values()]
        for name, timings in results.items()
    ]
    table(f"{title}: median time in ms", ["program", *order, *ratios], times)
    memory = [[name, *(figure(peak(timings, who), 1) for who in order)] for name, timings in results.items()]
    table(f"{title}: peak memory in MB", ["program", *order], memory)


def target(
    title: str,
    results: Results,
    compare: Callable[[Timings], float | None],
    mean: float | None,
    worst: float | None,
) -> list[list[str]]:
    """A row of the summary, if anything was measured for it. `mean` and `worst` are upper bounds."""
    ratios = {name: value for name, timings in results.items() if (value := compare(timings))}
    if not ratios:
        return []
    found_mean, loser = statistics.geometric_mean(ratios.values()), max(ratios, key=ratios.__getitem__)
    met = (mean is None or found_mean <= mean) and (worst is None or ratios[loser] <= worst)
    mean_cells = [figure(found_mean), f"{mean:g}"] if mean else ["", ""]
    worst_cells = [f"{figure(ratios[loser])} ({loser})", f"{worst:g}"] if worst else ["", ""]
    lacking = f", without {len(results) - len(ratios)} programs" if len(ratios) < len(results) else ""
    return [[title, *mean_cells, *worst_cells, verdict(met) + lacking]]


def memory_over(bound: Callable[[Timings], float | None]) -> Callable[[Timings], float | None]:
    return lambda timings: ratio(max(peak(timings, who) or 0 for who in BACKENDS), bound(timings))


def run(session: Session) -> None:
    strict = l_lang(session, "l-lang")
    show("L-Lang", strict, RATIOS)
    lazy = core(session, "core")
    show("Core", lazy, RATIOS)
    rest = singles(session)
    show("Single programs", rest, {})

    def only(name: str) -> Results:
        return {name: rest.get(name, {})}

    rows = [
        *target("fib(38): JIT / LuaJIT", only("fib38"), against("jit", "luajit"), 0.5, None),
        *target("L-Lang: JIT / best of LuaJIT and Node", strict, against("jit", "luajit", "node"), 1, 3),
        *target("L-Lang: VM / Lua 5.4", strict, against("vm", "lua5.4"), 1, 3),
        *target("Core: JIT / ghc -O2", lazy, against("jit", "ghc"), 1.5, 4),
    ]
    for name, title in [("start-up", "start-up"), ("expression", "1 MB expression")]:
        for backend in BACKENDS:
            rows += target(
                f"{title}: {backend.upper()} / Lua 5.4", only(name), against(backend, "lua5.4"), 2, None
            )
    rows += target("L-Lang: peak memory / Node's", strict, memory_over(lambda t: peak(t, "node")), None, 1)
    rows += target(
        f"Core: peak memory / {CORE_MEMORY_MB} MB", lazy, memory_over(lambda _: CORE_MEMORY_MB), None, 1
    )
    table("Targets", ["ratio", "geometric mean", "at most", "worst", "at most", "result"], rows)


def run_further(session: Session) -> None:
    """Other kinds of programs, which show how far the figures carry. They have no targets."""
    show("Further L-Lang", l_lang(session, "further/l-lang"), RATIOS)
    show("Further Core", core(session, "further/core"), RATIOS)
