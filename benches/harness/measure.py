"""Runs commands in turn, checks what they print, and takes their time and peak memory."""

import contextlib
import functools
import math
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

BENCHES = Path(__file__).resolve().parent.parent
ROOT = BENCHES.parent
# A rival that takes this many times another's time is slower by more than a noisy host explains.
OUTRUN = 3

Command = list[str]


class RunError(Exception):
    """A command failed, warned, took too long or printed the wrong result."""


class TimeLimitError(RunError):
    """A command took too long."""


@dataclass
class Timing:
    samples: list[float] = field(default_factory=list)
    peak_mb: float | None = None

    @property
    def seconds(self) -> float:
        """Whatever else the host does can only add time, so the best run is the truest."""
        return min(self.samples)


Timings = dict[str, Timing]


@dataclass
class Race:
    """Commands that do the same work. One that fails leaves `commands` and has no timing."""

    name: str
    commands: dict[str, Command]
    expected: str
    # Of these, only the fastest matters.
    rivals: list[str] = field(default_factory=list)
    # A command that takes more seconds is stopped, and has the time `inf`.
    patience: float = math.inf
    timings: Timings = field(default_factory=dict)

    def drop_outrun(self) -> None:
        times = {who: self.timings[who].seconds for who in self.rivals if who in self.timings}
        for who, seconds in times.items():
            if seconds > OUTRUN * min(times.values()):
                self.commands.pop(who, None)


@functools.cache
def gnu_time() -> str | None:
    """A child of Python starts with Python's peak memory, so a small parent has to do the measuring."""
    for path in filter(None, map(shutil.which, ["gtime", "time"])):
        if b"GNU" in subprocess.run([path, "--version"], capture_output=True, check=False).stdout:
            return path
    return None


def same_numbers(printed: str, expected: str) -> bool:
    """Languages write the same double in different ways."""
    try:
        return [float(word) for word in printed.split()] == [float(word) for word in expected.split()]
    except ValueError:
        return False


def time_once(command: Command, expected: str, timeout: float) -> float:
    stopped = threading.Event()

    def stop() -> None:
        stopped.set()
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)

    # A timer, because waiting with a timeout polls, which blurs a run of a millisecond.
    timer = threading.Timer(timeout, stop)
    timer.start()
    try:
        start = time.perf_counter()
        pipe = subprocess.PIPE
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, start_new_session=True
        ) as child:
            try:
                out, errors = child.communicate()
            except KeyboardInterrupt:
                stop()
                raise
        seconds = time.perf_counter() - start
    finally:
        timer.cancel()
    said = errors.decode(errors="replace").strip().partition("\n")[0]
    if stopped.is_set():
        raise TimeLimitError(f"no answer in {timeout} s")
    if child.returncode != 0:
        raise RunError(f"status {child.returncode}: {said}")
    if errors:
        # Such as a host with no JIT, where the figures would be the VM's.
        raise RunError(f"warned: {said}")
    printed = out.decode(errors="replace")
    if not same_numbers(printed, expected):
        raise RunError(f"printed {printed[:80]!r}, expected {expected!r}")
    return seconds


@dataclass
class Session:
    llc: Path
    programs: Path
    filters: list[str]
    backends: list[str]
    runs: int
    timeout: float
    small: bool
    full_size: bool
    reuse_peers: bool
    scratch: Path
    raced: int = 0
    missing: set[str] = field(default_factory=set)
    failures: list[str] = field(default_factory=list)

    def wants(self, name: str) -> bool:
        return not self.filters or any(text in name for text in self.filters)

    def has(self, peer: str) -> bool:
        if shutil.which(peer) is None:
            self.missing.add(peer)
        return peer not in self.missing

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text, encoding="utf-8")
        return path

    def llc_commands(self, backends: list[str], program: Path, *args: str) -> dict[str, Command]:
        chosen = (backend for backend in backends if backend in self.backends)
        return {name: [str(self.llc), "run", "--backend", name, str(program), *args] for name in chosen}

    def race(self, name: str, commands: dict[str, Command], expected: str, repeat: int = 1) -> Timings:
        race = Race(name, commands, expected)
        self.hold([race], repeat)
        return race.timings

    def hold(self, races: list[Race], repeat: int = 1) -> None:
        """Runs every command once in each round, so that a slow spell spoils only one of its runs."""
        self.raced += sum(bool(race.commands) for race in races)
        rounds = self.runs * (1 if self.small else repeat)
        for turn in range(rounds):
            for race in races:
                for who in list(race.commands):
                    progress(f"round {turn + 1} of {rounds}: {race.name} on {who}")
                    self.take_turn(race, who)
                race.drop_outrun()
        progress("")

    def take_turn(self, race: Race, who: str) -> None:
        command, timeout = race.commands[who], min(self.timeout, race.patience)
        try:
            if who in race.timings:
                race.timings[who].samples.append(time_once(command, race.expected, timeout))
            else:
                race.timings[who] = self.first_run(command, race.expected, timeout)
        except RunError as error:
            del race.commands[who]
            if isinstance(error, TimeLimitError) and timeout == race.patience:
                race.timings.setdefault(who, Timing([math.inf]))
            else:
                self.failures.append(f"{race.name} on {who}: {error}")
                race.timings.pop(who, None)

    def first_run(self, command: Command, expected: str, timeout: float) -> Timing:
        """Also measures memory. That adds a millisecond, which a later run makes up for."""
        report, tool = self.scratch / "peak", gnu_time()
        if not tool:
            self.missing.add("GNU time, which measures memory")
            return Timing([time_once(command, expected, timeout)])
        seconds = time_once([tool, "-f", "%M", "-o", str(report), *command], expected, timeout)
        return Timing([seconds], int(report.read_text()) * 1024 / 1e6)


def progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)
