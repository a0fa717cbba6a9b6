"""The files that some programs read. Such a program gets the file's path in place of its size."""

from collections.abc import Callable, Iterator

from .measure import Session


def words(count: int) -> Iterator[str]:
    """Ten to a line, and some far commoner than others."""
    seed = 42
    for i in range(count):
        seed = seed * 16807 % 2147483647
        yield f"w{seed % (1 + seed % 20011)}" + ("\n" if i % 10 == 9 else " ")


MAKERS: dict[str, Callable[[int], Iterator[str]]] = {"wordcount": words}


def argument(session: Session, name: str, size: str) -> str:
    """What a program and its peers get on their command lines."""
    if name not in MAKERS:
        return size
    path = session.scratch / f"{name}-{size}.txt"
    if not path.exists():
        session.write(path.name, "".join(MAKERS[name](int(size))))
    return str(path)
