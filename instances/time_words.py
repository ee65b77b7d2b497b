"""Lengths of time as a planner reads them. The page's `time.js` writes them in the same way."""

from blockshop.instances.time_scale import SECONDS_PER_UNIT

UNIT_SYMBOLS = {None: "", "seconds": "s", "minutes": "min", "hours": "h", "days": "d"}

_LEAST_SPLIT = {"seconds": 120, "minutes": 120, "hours": 24}


def is_long(value: float, unit: str) -> bool:
    """Whether it reads better in a larger unit."""
    return unit in _LEAST_SPLIT and abs(value) >= _LEAST_SPLIT[unit]


def length_in_words(value: float, unit: str | None, decimals: int = 2, exact: bool = False) -> str:
    """Such as "90 min", "2 h 5 min" or "5 d 22 h". Unless `exact`, days drop their minutes."""
    rest, parts = abs(value), []
    if unit and is_long(value, unit):
        per_day = SECONDS_PER_UNIT["days"] // SECONDS_PER_UNIT[unit]
        if rest >= per_day and not exact:
            rest = round(rest * 24 / per_day) * (per_day // 24)
        for larger in ("days", "hours", "minutes"):
            size = SECONDS_PER_UNIT[larger] // SECONDS_PER_UNIT[unit]
            if rest >= size > 1:
                count, rest = divmod(rest, size)
                parts.append(f"{int(count):,} {UNIT_SYMBOLS[larger]}")
    if (rest := round(rest, decimals)) or not parts:
        parts.append(f"{int(rest) if rest % 1 == 0 else rest:,} {UNIT_SYMBOLS[unit]}".rstrip())
    return "-" * (value < 0) + " ".join(parts)
