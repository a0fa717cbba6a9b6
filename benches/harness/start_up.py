"""Programs whose time goes into starting and compiling, against Lua 5.4."""

from . import expressions
from .measure import Session
from .report import figure, milliseconds, ratio, seconds, table, verdict

BACKENDS = ["vm", "jit"]
MOST = 2


def run(session: Session) -> None:
    rows = []
    for name, title, repeat in [("line", "a one-line program", 40), ("expression", "a 1 MB expression", 4)]:
        if not session.wants(f"start-up/{name}"):
            continue
        size = 10_000 if session.small else 1_000_000
        text, value = ("1 + 2", 3.0) if name == "line" else expressions.flat(size)
        commands = session.llc_commands(BACKENDS, session.write(f"{name}.ll", f"print ({text});\n"))
        if commands and session.has("lua5.4"):
            peer = session.write(f"{name}.lua", f'print(string.format("%.17g", {text}))\n')
            commands["lua5.4"] = ["lua5.4", str(peer)]
        timings = session.race(f"start-up/{name}", commands, repr(value), repeat)
        for backend in filter(timings.__contains__, BACKENDS):
            times = [seconds(timings, who) for who in (backend, "lua5.4")]
            share = ratio(*times)
            met = verdict(share <= MOST) if share else "-"
            rows.append([title, backend, *map(milliseconds, times), figure(share), met])
    header = ["program", "back end", "llc", "Lua 5.4", "ratio", f"at most {MOST}"]
    table("Start-up: time in ms", header, rows, labels=2)
