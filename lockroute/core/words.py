"""Numbers and lists as messages spell them."""

from collections.abc import Sequence


def number(value: float) -> str:
    """At most two decimals, but three significant digits for what is less than one."""
    if 0 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:.2f}".rstrip("0").removesuffix(".")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def some_of(names: Sequence[str], most: int = 8) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
