"""Runs commands in turn, checks what they print, and takes their time and peak memory."""

import contextlib
import functools
import os
import shutil
import signal
import statistics
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

BENCHES = Path(__file__).resolve().parent.parent
ROOT = BENCHES.parent
# Beyond this many seconds, the millisecond that GNU time adds to a run is lost in the noise.
LONG_RUN = 0.25

Command = list[str]


class RunError(Exception):
    """A command failed, warned, took too long or printed the wrong result."""


@dataclass
class Timing:
    samples: list[float] = field(default_factory=list)
    peak_mb: float | None = None

    @property
    def seconds(self) -> float:
        return statistics.median(self.samples)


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
    def stop() -> None:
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
    if child.returncode != 0:
        raise RunError(
            f"no answer in {timeout} s" if seconds >= timeout else f"status {child.returncode}: {said}"
        )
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
    filters: list[str]
    backends: list[str]
    runs: int
    timeout: float
    small: bool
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

    def race(
        self, name: str, commands: dict[str, Command], expected: str, repeat: int = 1
    ) -> dict[str, Timing]:
        """Takes turns, so that a slow spell of the machine hits every command. Leaves out those that fail."""
        self.raced += bool(commands)
        runs = self.runs * (1 if self.small else repeat)
        timings = {who: Timing() for who in commands}
        for turn in range(runs + 1):
            for who, timing in list(timings.items()):
                if len(timing.samples) == runs:
                    continue
                progress(f"{name}: {who}, run {len(timing.samples) + 1} of {runs}")
                try:
                    if turn == 0:
                        self.warm_up(commands[who], expected, timing)
                    else:
                        timing.samples.append(time_once(commands[who], expected, self.timeout))
                except RunError as error:
                    self.failures.append(f"{name} on {who}: {error}")
                    del timings[who]
        progress("")
        return timings

    def warm_up(self, command: Command, expected: str, timing: Timing) -> None:
        """The first run also measures memory."""
        report, tool = self.scratch / "peak", gnu_time()
        wrapper = [tool, "-f", "%M", "-o", str(report)] if tool else []
        seconds = time_once(wrapper + command, expected, self.timeout)
        if tool:
            timing.peak_mb = int(report.read_text()) * 1024 / 1e6
        else:
            self.missing.add("GNU time, which measures memory")
        if seconds > LONG_RUN:
            timing.samples.append(seconds)


def progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)
