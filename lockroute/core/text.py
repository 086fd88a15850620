"""Users' text and times, as summaries, pages, sheets and plots show them."""

import re
from dataclasses import dataclass

MINUTES_A_DAY = 24 * 60

_BREAKS = re.compile("[\t-\r\x85\u2028\u2029]+")
_DIRECTION_SWITCHES = re.compile("[\u202a-\u202e\u2066-\u2069]")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def legible(text: str) -> str:
    """One line, without what XML forbids or what would turn the text around it backwards."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub("\ufffd", _DIRECTION_SWITCHES.sub("", _BREAKS.sub(" ", text)))


def clipped(text: str, most: int = 120) -> str:
    text = legible(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def amount(value: float) -> str:
    """Thousands set apart, and two decimals or none. Three significant digits below one."""
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.3g}"


def percent(part: float, whole: float) -> str:
    """Never rounded to all or to nothing."""
    if part in (0, whole):
        return "100%" if part else "0%"
    return f"{min(max(part / whole, 0.001), 0.999):.1%}"


def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:,} h {rest:02} min" if hours else f"{rest} min"


@dataclass(frozen=True)
class TimeOfDay:
    """Spells minutes from the start: by the clock if the start is known, or else as `1:05`."""

    starts_at: float | None

    @property
    def is_known(self) -> bool:
        return self.starts_at is not None

    def __call__(self, minutes: float) -> str:
        if self.starts_at is None:
            return "{}:{:02}".format(*divmod(round(minutes), 60))
        days, rest = divmod(round(self.starts_at + minutes), MINUTES_A_DAY)
        return "{:02}:{:02}".format(*divmod(rest, 60)) + (f" (+{days}d)" if days else "")
