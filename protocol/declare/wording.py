"""Common choices for a variable's `show`. Unlike any other function, they can be written out for Wireshark too."""

from dataclasses import dataclass
from datetime import date, timedelta


@dataclass(frozen=True)
class Parts:
    """Numbers packed into one. `widths` are their bits, down to the least significant; each fills a ``{}``."""

    template: str
    widths: tuple[int, ...]

    def __call__(self, raw: int) -> str:
        parts = (raw >> sum(self.widths[index + 1 :]) & (1 << width) - 1 for index, width in enumerate(self.widths))
        return self.template.format(*parts)


@dataclass(frozen=True)
class Printed:
    """So many steps, in a `template` of C's printf."""

    template: str
    step: float = 1

    def __call__(self, raw: int) -> str:
        return self.template % (raw * self.step)


@dataclass(frozen=True)
class Digits:
    """Binary coded decimal, in which F stands for no digit."""

    places: int
    prefix: str = ""

    def __call__(self, raw: int) -> str:
        return self.prefix + f"{raw:0{self.places}x}".replace("f", "")


@dataclass(frozen=True)
class Clock:
    """Seconds from midnight as a time of day."""

    suffix: str = ""

    def __call__(self, raw: int) -> str:
        return f"{raw // 3600:02}:{raw // 60 % 60:02}:{raw % 60:02}{self.suffix}"


@dataclass(frozen=True)
class Day:
    """Days from the `first` as a date."""

    first: date

    def __call__(self, raw: int) -> str:
        try:
            return f"{self.first + timedelta(days=raw):%Y-%m-%d}"
        except OverflowError:  # a profile file has widened the variable
            return ""
