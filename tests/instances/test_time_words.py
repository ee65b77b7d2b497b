import pytest

from blockshop.instances.time_words import length_in_words
from blockshop.schedules.checker.wording import length_text
from support.replanning import plant


@pytest.mark.parametrize(
    ("value", "unit", "words"),
    [
        (8511, None, "8,511"),
        (0, "minutes", "0 min"),
        (90.5, "minutes", "90.5 min"),
        (-125, "minutes", "-2 h 5 min"),
        (8511, "minutes", "5 d 22 h"),
        (2879, "minutes", "2 d"),
        (2.5, "hours", "2.5 h"),
        (50, "hours", "2 d 2 h"),
        (3661, "seconds", "1 h 1 min 1 s"),
        (1.5, "days", "1.5 d"),
    ],
)
def test_long_times_read_in_larger_units(value, unit, words):
    assert length_in_words(value, unit) == words


def test_an_exact_time_keeps_its_minutes():
    assert length_in_words(8511, "minutes", exact=True) == "5 d 21 h 51 min"
    assert length_text(plant({"A": "M 1"}, unit="minutes"), 800) == "13 h 20 min"
