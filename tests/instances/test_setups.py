"""Changeovers that machines share, and defaults."""

import json
import random
from itertools import product

import pytest

from blockshop import Builder, InputError, solve
from blockshop.formats.document import instance_from_document, instance_to_document
from blockshop.instances import changeover_pairs
from blockshop.instances.fingerprint import fingerprint
from blockshop.instances.rescaling import with_finer_ticks
from blockshop.instances.setups import sharing

pytestmark = pytest.mark.filterwarnings("ignore::blockshop.InputWarning")

MACHINES = ["X", "Y", "Z"]


def random_shop(seed):
    """A shop, with the times and the default that its machines share."""
    draw, shop = random.Random(seed), Builder()
    named = draw.sample("abcdefgh", draw.randint(0, 8))
    times = {a: {b: draw.randrange(4) for b in named if draw.random() < 0.6} for a in ["", *named]}
    default = draw.choice([0, 9])
    shop.add_changeovers(MACHINES, times, default=default)
    for _ in range(draw.randint(3, 12)):
        shop.add_job().add_step({draw.choice(MACHINES): 2}, family=draw.choice("abcdefgh"))
    return shop.build(), times, default


def written(shop):
    return instance_from_document(json.loads(json.dumps(instance_to_document(shop))), shop.name)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("most", [(99_999, 99_999), (-1, 99_999), (-1, -1)])
def test_the_table_holds_the_given_times_also_after_writing(seed, most, monkeypatch):
    monkeypatch.setattr(changeover_pairs, "_MOST_FOR_ALL", most[0])
    monkeypatch.setattr(changeover_pairs, "_MOST_FOR_OWN", most[1])
    shop, times, default = random_shop(seed)
    assert (instance_to_document(shop)["format"] == 3) == (most[1] < 0)
    assert fingerprint(written(shop)) == fingerprint(shop) or not shop.has_setups
    for table in (shop.changeover_table, written(shop).changeover_table):
        for one, other in product(range(shop.num_steps), repeat=2):
            a, b = shop.family[one], shop.family[other]
            if shop.machine[one] == shop.machine[other]:
                found = table.times[table.row[one] + table.column[other]]
                assert found == times.get(a, {}).get(b, default * (a != b))
            first = table.times[table.first_row[shop.machine[other]] + table.column[other]]
            assert first == times[""].get(b, 0)


def test_a_default_costs_no_more_for_more_machines():
    shop, names = Builder(), [f"M{k}" for k in range(50)]
    shop.add_changeovers(names, default=15)
    for number in range(10_000):
        shop.add_job().add_step({names[number % 50]: 5})
    instance = with_finer_ticks(shop.build(), 2)
    assert len(instance.changeover_table.times) < 210**2
    assert instance_to_document(instance)["changeovers"] == [{"machines": names, "default": 30}]


def test_the_checker_and_the_search_agree_on_a_default():
    shop = Builder()
    shop.add_changeovers(["X"], {"a": {"b": 1}}, default=10)
    for family in "abac":
        shop.add_job().add_step({"X": 1}, family=family)
    assert solve(shop.build(), method="exact", workers=1).objectives["makespan"] == 15


def test_equal_times_are_shared_and_an_addition_is_one_machines_own():
    shop = Builder()
    shop.add_changeovers(["X", "Y"], {"a": {"b": 1}})
    shop.add_changeover("Z", "a", "b", 1)
    shop.add_changeover("Y", "b", "a", 2)
    shop.add_job().add_step({"X": 1}, family="a")
    assert [machines for _, machines in sharing(shop.build().changeovers)] == [[0, 2], [1]]
    with pytest.raises(InputError, match="'Z': it has changeovers already"):
        shop.add_changeovers(["Z"], default=1)
