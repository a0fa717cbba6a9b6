#!/usr/bin/env python3
"""Times llc and its peers as whole processes, checks every result, and prints Markdown tables."""

import argparse
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import cliffs, editor, growth, paper, scripts, start_up, suites
from harness.measure import BENCHES, ROOT, Session

GROUPS = {
    "speed": suites.run,
    "start-up": start_up.run,
    "cliffs": cliffs.run,
    "paper": paper.run,
    "growth": growth.run,
    "editor": editor.run,
    "scripts": scripts.run,
}
EXAMPLES = """examples:
  benches/run.py                                    both suites, on a fresh release build
  benches/run.py cliffs growth                      two other groups
  benches/run.py -f core/                           one suite
  benches/run.py -f nbody,avl -b jit --reuse-peers  some programs on one back end, while tuning
  benches/run.py all --small -n 1                   check quickly that everything runs

The status is 1 if a run fails or a result is wrong. A missed target is only marked."""


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=EXAMPLES, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("groups", nargs="*", metavar="GROUP", help=f"{', '.join(GROUPS)} or all (default speed)")
    add("--llc", type=Path, help="the binary to time, instead of a new release build")
    add("--programs", type=Path, default=BENCHES, metavar="FOLDER", help="has other l-lang and core suites")
    add("-f", "--filter", action="append", default=[], metavar="A,B", help="only names with one of these")
    add("-b", "--backend", action="append", choices=["jit", "vm", "reduce"], help="only this and its peers")
    add("-n", "--runs", type=positive, default=4, help="rounds, of which the best counts (default 4)")
    add("--timeout", type=positive, default=120, metavar="SECONDS", help="for one run (default 120)")
    add("--small", action="store_true", help="small sizes: checks the results, but the times mean little")
    add("--full-size", action="store_true", help="give the VM the JIT's sizes, which takes far longer")
    add("--reuse-peers", action="store_true", help="take the suites' peers' times from earlier runs")
    options = parser.parse_args()
    for group in options.groups:
        if group not in [*GROUPS, "all"]:
            parser.error(f"there is no group {group!r}")
    if options.llc and not options.llc.is_file():
        parser.error(f"there is no file {options.llc}")
    return options


def build() -> Path:
    target = ROOT / "target"
    subprocess.run(["cargo", "build", "--release", "--locked", "--target-dir", target], cwd=ROOT, check=True)
    return target / "release" / "llc"


def main() -> int:
    options = parse()
    groups = list(GROUPS) if "all" in options.groups else options.groups or ["speed"]
    with tempfile.TemporaryDirectory(prefix="llc-bench-") as scratch:
        session = Session(
            llc=(options.llc or build()).resolve(),
            programs=options.programs,
            filters=[text for texts in options.filter for text in texts.split(",") if text],
            backends=options.backend or ["jit", "vm", "reduce"],
            runs=options.runs,
            timeout=options.timeout,
            small=options.small,
            full_size=options.full_size,
            reuse_peers=options.reuse_peers,
            scratch=Path(scratch),
        )
        for group in groups:
            GROUPS[group](session)
    if not session.raced:
        print("error: no benchmark matches", file=sys.stderr)
        return 2
    for peer in sorted(session.missing):
        print(f"Skipped `{peer}`: it is not installed.")
    for failure in session.failures:
        print(f"FAILED {failure}")
    return 1 if session.failures else 0


if __name__ == "__main__":
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
