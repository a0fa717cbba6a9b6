"""Small loops that could cost many times what they should, each beside a twin that does the same work."""

import csv
import math
import subprocess

from .measure import BENCHES, Race, Session
from .report import figure, milliseconds, ratio, seconds, table, verdict

FOLDER = BENCHES / "cliffs"
# In seconds. A case may take this much more than its bound, which covers starting the JIT.
SLACK = 0.02
# A case that has gone quadratic would take hours.
PATIENCE = 10
SMALL_ARGUMENT = 64


def race_of(session: Session, words: str, expected: str) -> Race:
    """`words` are a back end, a file and its arguments."""
    backend, file, *args = words.split()
    run = [str(session.llc), "run", "--backend"]
    if session.small:
        args = [str(min(int(arg), SMALL_ARGUMENT)) for arg in args]
        judge = [*run, "reduce", str(FOLDER / file), *args]
        expected = subprocess.run(judge, stdout=subprocess.PIPE, text=True, check=True).stdout
    command = [*run, backend, str(FOLDER / file), *args]
    return Race(f"cliffs/{' '.join([file, *args])}", {backend: command}, expected, patience=PATIENCE)


def is_wanted(session: Session, words: str) -> bool:
    backend, file, *args = words.split()
    # Only a program with arguments can be made small.
    return backend in session.backends and session.wants(f"cliffs/{file}") and bool(args or not session.small)


def run(session: Session) -> None:
    lines = (FOLDER / "pairs.tsv").read_text().splitlines()
    pairs = [pair for pair in csv.DictReader(lines, delimiter="\t") if is_wanted(session, pair["case"])]
    races = {}
    for pair in pairs:
        for words, expected in [(pair["case"], pair["expected"]), (pair["twin"], pair["twin expected"])]:
            races[words] = race_of(session, words, expected)
    session.hold(list(races.values()))
    rows = []
    for pair in pairs:
        both = [pair["case"], pair["twin"]]
        case, twin = (seconds(races[words].timings, words.split()[0]) for words in both)
        if case and twin:
            ended = math.isfinite(case + twin)
            times = [milliseconds(time) if time < math.inf else f"over {PATIENCE} s" for time in (case, twin)]
            met = verdict(ended and case <= float(pair["at most"]) * twin + SLACK)
            rows.append(
                [*both, *times, figure(ratio(case, twin) if ended else None, 1), pair["at most"], met]
            )
    header = ["case", "twin", "case", "twin", "ratio", "at most", "result"]
    table("Cliffs: time in ms", header, rows, labels=2)
