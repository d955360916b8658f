"""Numbers with as many digits as a reader needs, however small they are."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# PageRank is computed to 1e-9.
_MOST_DECIMALS = 9
# A sentence names this many, and counts the rest.
NAMED = 3


@dataclass(frozen=True)
class Digits:
    """How shares are written: as the command line takes them, or in per cent."""

    decimals: int = 4
    in_percent: bool = False

    @classmethod
    def to_show(cls, shares: Iterable[float], in_percent: bool = False) -> "Digits":
        """Enough for three digits of the smallest, so that a miss of 1% shows."""
        smallest = min((each for each in shares if 10**-_MOST_DECIMALS < each <= 1), default=1)
        decimals = 2 - math.floor(math.log10(smallest))
        return cls(min(max(decimals, 4), _MOST_DECIMALS), in_percent)

    def __call__(self, share: float) -> str:
        share = max(0.0, share)
        return f"{share:.{self.decimals - 2}%}" if self.in_percent else f"{share:.{self.decimals}f}"


def share_text(share: float, in_percent: bool, beside: float | None = None) -> str:
    """For a sentence: without trailing zeros, and never the same as the share `beside` it."""
    digits = Digits.to_show([share], in_percent)
    while beside is not None and digits(share) == digits(beside):
        if digits.decimals == _MOST_DECIMALS:
            break
        digits = Digits(digits.decimals + 1, in_percent)
    return digits(share).rstrip("%").rstrip("0").rstrip(".") + "%" * in_percent


def percent(part: float) -> str:
    """Two digits, and never 0% for something."""
    if 0 < part < 1e-6:
        return "under 0.0001%"
    return f"{100 * part:.2g}%" if part < 0.095 else f"{part:.0%}"


def factor_text(factor: float) -> str:
    if factor >= 1e7:
        return f"{factor:.2g}"
    return f"{factor:,.0f}" if factor >= 100 else f"{factor:.{3 if factor > 1.01 else 5}g}"


def count_text(count: float) -> str:
    """Ties and nodes in several groups make counts that are not whole."""
    return f"{count:,.2f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(shown: Sequence[str], total: int, separator: str = ", ") -> str:
    return separator.join([*shown, *[f"and {total - len(shown):,} more"] * (total > len(shown))])
