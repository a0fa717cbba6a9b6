"""What scripts spend their time on: bit operations, and parsing CSV and JSON."""

import csv
import io
import json
import sys
from collections.abc import Callable

from .measure import Session
from .report import figure, milliseconds, peak, ratio, seconds, table, verdict

MEGABYTES = 50
ROUNDS = 50_000_000
# Ten times the input may take this many times the time and the memory.
MOST_GROWTH = 15

# Marsaglia's xorshift, with a sum of some of its bits.
BITS = {
    "ll": """fun go (n, x, total) {
        let x = bit_xor (x, bit_and (shift_left (x, 13), 4294967295));
        let x = bit_xor (x, shift_right (x, 17));
        let x = bit_xor (x, bit_and (shift_left (x, 5), 4294967295));
        if (n > 0) { go (n - 1, x, total + bit_and (x, 255)) } else { total }
    }
    print (go (args.0, 1, 0));""",
    "lua": """local xor, x, total = bit.bxor, 1, 0
    for _ = 1, tonumber(arg[1]) do
        x = xor(x, bit.lshift(x, 13)); x = xor(x, bit.rshift(x, 17)); x = xor(x, bit.lshift(x, 5))
        total = total + bit.band(x, 255)
    end
    print(string.format("%.0f", total))""",
    "js": """function go(n) {
        let x = 1, total = 0;
        for (; n > 0; n--) { x ^= x << 13; x ^= x >>> 17; x ^= x << 5; total += x & 255; }
        return total;
    }
    console.log(go(Number(process.argv[2])));""",
}
BIT_TOTALS = {ROUNDS: "6376338829", 5000: "639816"}


def record(i: int) -> dict[str, object]:
    note = 'said "soon", twice' if i % 10 == 0 else "delivered on time"
    return {
        "id": i,
        "name": f"customer {i % 9973}",
        "price": i % 10007 / 100,
        "note": note,
        "paid": i % 3 > 0,
    }


def csv_text(count: int) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(record(i).values() for i in range(count))
    return text.getvalue()


def json_text(count: int) -> str:
    return json.dumps([record(i) for i in range(count)])


# The text of so many records, llc's program, Python's, and the goal for the ratio of their times.
PARSERS: dict[str, tuple[Callable[[int], str], str, str, float]] = {
    "csv": (csv_text, "len (parse_csv text)", "len(list(csv.reader(file)))", 1),
    "json": (json_text, "len ((parse_json text).items)", "len(json.load(file))", 2),
}


def bits(session: Session) -> list[str]:
    rounds = 5000 if session.small else ROUNDS
    commands = session.llc_commands(["jit"], session.write("bits.ll", BITS["ll"]), str(rounds))
    for peer, extension in [("luajit", "lua"), ("node", "js")]:
        if session.has(peer):
            commands[peer] = [peer, str(session.write(f"bits.{extension}", BITS[extension])), str(rounds)]
    timings = session.race("scripts/bits", commands, BIT_TOTALS[rounds])
    best = min(filter(None, (seconds(timings, peer) for peer in ("luajit", "node"))), default=None)
    return [
        *compared("bits", "the faster of LuaJIT and Node", seconds(timings, "jit"), best, 1.2),
        "-",
        "-",
        "-",
    ]


def parser(session: Session, name: str) -> list[str]:
    make, ours, theirs, most = PARSERS[name]
    program = session.write("parse.ll", f'import "std:{name}"; let text = read_file (argv.0); print ({ours})')
    count = 1000 if session.small else MEGABYTES * 10**6 * 100_000 // len(make(100_000))
    results = []
    for records in (count // 10, count):
        path = str(session.write(f"input.{name}", make(records)))
        commands = session.llc_commands(["jit"], program, path)
        script = f"import sys, {name}; file = open(sys.argv[1], newline=''); print({theirs})"
        commands["python"] = [sys.executable, "-c", script, path]
        results.append(session.race(f"scripts/{name}", commands, str(records)))
    tenth, whole = results
    growths = [ratio(measure(whole, "jit"), measure(tenth, "jit")) for measure in (seconds, peak)]
    row = compared(f"parse_{name}", f"Python's {name}", seconds(whole, "jit"), seconds(whole, "python"), most)
    is_linear = all(growth <= MOST_GROWTH for growth in growths if growth)
    return [*row, *(figure(growth, 1) for growth in growths), verdict(is_linear)]


def compared(name: str, peer: str, ours: float | None, theirs: float | None, most: float) -> list[str]:
    share = ratio(ours, theirs)
    goal = f"{most}: {verdict(share <= most)}" if share else "-"
    return [name, peer, milliseconds(ours), milliseconds(theirs), figure(share), goal]


def run(session: Session) -> None:
    if "jit" not in session.backends:
        return
    rows = [bits(session)] if session.wants("scripts/bits") else []
    rows += [parser(session, name) for name in PARSERS if session.wants(f"scripts/{name}")]
    header = ["program", "peer", "JIT", "peer's", "ratio", "at most", "growth of time", "of memory"]
    table("Scripts: time in ms", [*header, f"at most {MOST_GROWTH}"], rows, labels=2)
