"""The programs in other languages: how to run them, and their times from earlier measurements."""

import functools
import hashlib
import json
import platform
import re
import subprocess
from pathlib import Path

from . import inputs
from .measure import ROOT, Command, Session, Timing, progress

FOLDER = ROOT / "target" / "peers"
SUFFIXES = {"luajit": ".lua", "lua5.4": ".lua", "node": ".js", "ghc": ".hs"}


@functools.cache
def version(peer: str) -> str:
    said = subprocess.run([peer, "--version" if peer == "ghc" else "-v"], capture_output=True, check=True)
    found = re.search(r"\d+\.\d\S*", said.stdout.decode(errors="replace"))
    return found[0] if found else "unknown"


def resized(program: Path, size: str) -> str:
    """The text of a Core or Haskell program at another size."""
    return re.sub(r"(?m)^size = \d+", f"size = {size}", program.read_text(encoding="utf-8"))


def key(peer: str, program: Path, size: str) -> str:
    """Changes with anything that a peer's binary or its time depends on."""
    source = program.with_suffix(SUFFIXES[peer]).read_text(encoding="utf-8")
    digest = hashlib.sha256(repr([platform.node(), version(peer), source, size]).encode()).hexdigest()
    return f"{program.stem}-{peer}-{digest[:12]}"


def command(session: Session, peer: str, program: Path, size: str) -> Command:
    source = program.with_suffix(SUFFIXES[peer])
    if peer != "ghc":
        return [peer, str(source), inputs.argument(session, program.stem, size)]
    binary = FOLDER / key(peer, program, size)
    if not binary.exists():
        progress(f"compiling {source.name} with ghc")
        FOLDER.mkdir(parents=True, exist_ok=True)
        copy = session.write(f"{binary.name}.hs", resized(source, size))
        partial = binary.with_suffix(".partial")
        subprocess.run(["ghc", "-O2", "-v0", copy, "-o", partial], check=True)
        partial.replace(binary)
    return [str(binary)]


def recall(name: str) -> Timing | None:
    try:
        seconds, peak_mb = json.loads((FOLDER / f"{name}.json").read_text())
    except (OSError, ValueError):
        return None
    return Timing([seconds], peak_mb)


def remember(name: str, timing: Timing) -> None:
    """Keeps the best time so far, so that one slow measurement does not flatter llc from then on."""
    earlier = recall(name) or timing
    FOLDER.mkdir(parents=True, exist_ok=True)
    (FOLDER / f"{name}.json").write_text(json.dumps([min(earlier.seconds, timing.seconds), timing.peak_mb]))
