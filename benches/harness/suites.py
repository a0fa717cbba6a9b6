"""The suites: L-Lang against LuaJIT, Node and Lua 5.4, and Core against GHC. Every program is in its mean."""

import csv
import statistics
from dataclasses import dataclass
from pathlib import Path

from . import inputs, peers
from .measure import Race, Session
from .report import figure, milliseconds, peak, ratio, seconds, table, verdict

TITLES = {"jit": "JIT", "vm": "VM", "luajit": "LuaJIT", "node": "Node", "lua5.4": "Lua 5.4", "ghc": "GHC"}
CORE_MEMORY_MB = 64
# Upper bounds for the geometric mean and for the worst program.
Goal = tuple[float | None, float | None]


@dataclass(frozen=True)
class Comparison:
    """A back end against the fastest of its rivals."""

    backend: str
    rivals: tuple[str, ...]
    against: str
    goal: Goal


@dataclass(frozen=True)
class Suite:
    title: str
    folder: str
    suffix: str
    jit: Comparison
    vm: Comparison
    # The peer whose peak memory is shown beside the JIT's.
    memory_peer: str


L_LANG = Suite(
    "L-Lang",
    "l-lang",
    ".ll",
    Comparison("jit", ("luajit", "node"), "the faster of LuaJIT and Node", (1, 2.5)),
    Comparison("vm", ("lua5.4",), "Lua 5.4", (0.8, 1.5)),
    "node",
)
CORE = Suite(
    "Core",
    "core",
    ".core",
    Comparison("jit", ("ghc",), "`ghc -O2`", (1, 2)),
    Comparison("vm", ("ghc",), "`ghc -O2`", (None, None)),
    "ghc",
)


@dataclass
class Entry:
    """One program in one comparison."""

    suite: Suite
    comparison: Comparison
    program: Path
    size: str
    race: Race

    def ratio(self) -> float | None:
        timings = self.race.timings
        best = min((timings[who].seconds for who in self.comparison.rivals if who in timings), default=None)
        return ratio(seconds(timings, self.comparison.backend), best)


def enter(session: Session, suite: Suite, comparison: Comparison, row: dict[str, str]) -> Entry:
    backend, program = comparison.backend, session.programs / suite.folder / f"{row['name']}{suite.suffix}"
    prefix = "small " if session.small else "vm " if backend == "vm" and not session.full_size else ""
    if f"{prefix}size" not in row:
        prefix = ""
    size = row[f"{prefix}size"]
    if suite == CORE:
        copy = session.write(f"{program.stem}-{size}.core", peers.resized(program, size))
        commands = session.llc_commands([backend], copy)
    else:
        commands = session.llc_commands([backend], program, inputs.argument(session, program.stem, size))
    race = Race(f"{suite.folder}/{program.stem}", commands, row[f"{prefix}expected"], list(comparison.rivals))
    for peer in filter(session.has, comparison.rivals):
        if session.reuse_peers and (timing := peers.recall(peers.key(peer, program, size))):
            race.timings[peer] = timing
        else:
            race.commands[peer] = peers.command(session, peer, program, size)
    return Entry(suite, comparison, program, size, race)


def entries_of(session: Session, suite: Suite) -> list[Entry]:
    sizes = session.programs / suite.folder / "sizes.tsv"
    lines = sizes.read_text().splitlines() if sizes.exists() else []
    return [
        enter(session, suite, comparison, row)
        for row in csv.DictReader(lines, delimiter="\t")
        for comparison in (suite.jit, suite.vm)
        if comparison.backend in session.backends and session.wants(f"{suite.folder}/{row['name']}")
    ]


def time_cells(comparison: Comparison, entry: Entry | None) -> list[str]:
    timings, share = (entry.race.timings, entry.ratio()) if entry else ({}, None)
    times = [milliseconds(seconds(timings, who)) for who in (comparison.backend, *comparison.rivals)]
    return [*times, f"**{figure(share)}**" if share and share > 1 and any(comparison.goal) else figure(share)]


def show(suite: Suite, entries: list[Entry]) -> None:
    found = {(entry.program.stem, entry.comparison): entry for entry in entries if entry.suite == suite}
    rows = []
    for name in dict.fromkeys(name for name, _ in found):
        jit, vm = found.get((name, suite.jit)), found.get((name, suite.vm))
        timings = jit.race.timings if jit else {}
        memory = [figure(peak(timings, who), 0) for who in ("jit", suite.memory_peer)]
        rows.append([name, *time_cells(suite.jit, jit), *time_cells(suite.vm, vm), *memory])
    header = ["program"]
    for comparison in (suite.jit, suite.vm):
        header += [*(TITLES[who] for who in (comparison.backend, *comparison.rivals)), "ratio"]
    header += ["JIT's MB", f"{TITLES[suite.memory_peer]}'s MB"]
    table(f"{suite.title}: time in ms, and peak memory", header, rows)


def summary_row(title: str, against: str, shares: dict[str, float | None], goal: Goal) -> list[list[str]]:
    """No row if nothing was measured for it."""
    known = {name: share for name, share in shares.items() if share}
    if not known:
        return []
    mean, loser = statistics.geometric_mean(known.values()), max(known, key=known.__getitem__)
    bounds = [("mean", mean, goal[0]), ("worst", known[loser], goal[1])]
    wanted = ", ".join(f"{name} {bound:g}" for name, _, bound in bounds if bound)
    result = verdict(all(value <= bound for _, value, bound in bounds if bound)) if wanted else ""
    count = str(len(known)) + (f" of {len(shares)}" if len(known) < len(shares) else "")
    return [[title, against, count, figure(mean), f"{figure(known[loser])} ({loser})", wanted, result]]


def summarise(entries: list[Entry]) -> None:
    rows = []
    for suite in (L_LANG, CORE):
        memory = {}
        for comparison in (suite.jit, suite.vm):
            chosen = [entry for entry in entries if (entry.suite, entry.comparison) == (suite, comparison)]
            shares = {entry.program.stem: entry.ratio() for entry in chosen}
            title = f"{TITLES[comparison.backend]}, {suite.title}"
            rows += summary_row(title, comparison.against, shares, comparison.goal)
            for entry in chosen if comparison == suite.jit else []:
                bound = CORE_MEMORY_MB if suite == CORE else peak(entry.race.timings, suite.memory_peer)
                memory[entry.program.stem] = ratio(peak(entry.race.timings, "jit"), bound)
        against = f"{CORE_MEMORY_MB} MB" if suite == CORE else f"{TITLES[suite.memory_peer]}'s"
        rows += summary_row(f"JIT's peak memory, {suite.title}", against, memory, (None, 1))
    header = ["llc", "against", "programs", "geometric mean", "worst", "goal", "result"]
    table("Summary", header, rows, labels=2)


def describe(session: Session, entries: list[Entry]) -> None:
    """Says how far to trust the figures: a best time that a second run nearly met is no accident."""
    timings = [(entry, who, timing) for entry in entries for who, timing in entry.race.timings.items()]
    used = [who for who in peers.SUFFIXES if any(who == other for _, other, _ in timings)]
    if used:
        versions = ", ".join(f"{TITLES[who].split()[0]} {peers.version(who)}" for who in used)
        print(
            f"Peers: {versions}.{' Their times may be from earlier runs.' if session.reuse_peers else ''}\n"
        )
    gaps = sorted(
        (sorted(timing.samples)[1] / timing.seconds - 1, f"{entry.race.name} on {who}")
        for entry, who, timing in timings
        if len(timing.samples) > 1
    )
    if gaps:
        typical, (widest, where) = gaps[len(gaps) // 2][0], gaps[-1]
        print(f"Each time is the best of up to {session.runs} runs.", end=" ")
        print(f"The second best is typically {typical:.0%} slower, and at most {widest:.0%} ({where}).\n")


def run(session: Session) -> None:
    entries = entries_of(session, L_LANG) + entries_of(session, CORE)
    session.hold([entry.race for entry in entries])
    for entry in entries:
        for peer in entry.race.timings.keys() & entry.comparison.rivals:
            peers.remember(peers.key(peer, entry.program, entry.size), entry.race.timings[peer])
    show(L_LANG, entries)
    show(CORE, entries)
    summarise(entries)
    describe(session, entries)
