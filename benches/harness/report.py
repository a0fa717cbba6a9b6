"""Markdown tables. A figure that could not be measured is None, and shows as a dash."""

from .measure import Timings


def table(title: str, header: list[str], rows: list[list[str]], labels: int = 1) -> None:
    """The first `labels` columns are text. Columns with no figure at all are left out."""
    if not rows:
        return
    kept = [i for i in range(len(header)) if any(row[i] != "-" for row in rows)]
    width = [max(3, *(len(row[i]) for row in [header, *rows])) for i in range(len(header))]
    rule = ["-" * w if i < labels else "-" * (w - 1) + ":" for i, w in enumerate(width)]
    print(f"### {title}\n")
    for row in [header, rule, *rows]:
        cells = (row[i].ljust(width[i]) if i < labels else row[i].rjust(width[i]) for i in kept)
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def seconds(timings: Timings, who: str) -> float | None:
    return timings[who].seconds if who in timings else None


def peak(timings: Timings, who: str) -> float | None:
    return timings[who].peak_mb if who in timings else None


def ratio(ours: float | None, theirs: float | None) -> float | None:
    return ours / theirs if ours and theirs else None


def figure(value: float | None, digits: int = 2) -> str:
    return "-" if value is None else f"{value:,.{digits}f}"


def milliseconds(value: float | None) -> str:
    return "-" if value is None else figure(value * 1000, 0 if value >= 0.1 else 1 if value >= 0.01 else 2)


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"
