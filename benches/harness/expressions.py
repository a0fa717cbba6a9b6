"""Random arithmetic that reads the same in L-Lang and Lua, with its value worked out here."""

import math
import random
from collections.abc import Callable

Expression = tuple[str, float]


def chain(rng: random.Random, length: int, operand: Callable[[], Expression]) -> Expression:
    """Joins operands with random operators, and rounds as a left-to-right evaluation does."""
    text, product = operand()
    parts, total = [text], 0.0
    for _ in range(length - 1):
        text, value = operand()
        operator = rng.choice("+-*/" if value else "+-*")
        parts += [operator, text]
        if operator in "*/":
            product = product * value if operator == "*" else product / value
        else:
            total, product = total + product, value if operator == "+" else -value
    return " ".join(parts), total + product


def nested(rng: random.Random, length: int, depth: int) -> Expression:
    """`length` operands, each of them such an expression in brackets, down to `depth` levels."""

    def operand() -> Expression:
        if depth == 0:
            number = rng.randrange(1, 100)
            return str(number), float(number)
        text, value = nested(rng, length, depth - 1)
        return f"({text})", value

    while True:
        text, value = chain(rng, length, operand)
        # An overflow would hide a wrong result.
        if math.isfinite(value):
            return text, value


def flat(size: int) -> Expression:
    """About `size` bytes. The numbers have fractions, so that Lua too computes with doubles."""
    rng = random.Random(size)

    def operand() -> Expression:
        number = rng.randrange(10, 100) + 0.5
        return str(number), number

    return chain(rng, size // len("12.5 + "), operand)
