import csv

import numpy as np
import pytest

from blockshop import (
    Builder,
    InputError,
    mixed_flow_shop,
    rcb_job_shop,
    taillard_flow_shop,
    taillard_job_shop,
    with_due_dates,
)
from blockshop.instances.rules import Rule
from support.shops import shared_file


def test_taillards_seeds_give_the_first_jobs_of_ta01_and_ta001():
    shop = taillard_job_shop(15, 15, time_seed=840612802, machine_seed=398197754)
    assert shop.machine[:5].tolist() == [6, 12, 4, 7, 3]
    assert shop.duration[:5].tolist() == [94, 66, 10, 53, 26]
    line = taillard_flow_shop(20, 5, time_seed=873654221)
    assert line.duration[:5].tolist() == [54, 79, 16, 66, 58]


def test_taillards_seeds_give_all_his_instances():
    rows = list(csv.DictReader(shared_file("data/reference/taillard_seeds.csv").open()))
    assert len(rows) == 200
    for row in rows:
        size, seed = (int(row["jobs"]), int(row["machines"])), int(row["time_seed"])
        if row["kind"] == "jobshop":
            made = taillard_job_shop(*size, time_seed=seed, machine_seed=int(row["machine_seed"]))
        else:
            made = taillard_flow_shop(*size, time_seed=seed)
        text = shared_file(f"data/{row['kind']}/{row['instance']}.txt").read_text()
        pairs = np.column_stack((made.machine, made.duration)).ravel().tolist()
        assert [*size, *pairs] == list(map(int, text.split())), row["instance"]


def test_a_mixed_flow_shop_draws_the_four_rules_and_times_from_0_to_99():
    shop = mixed_flow_shop(30, 50, seed=1)
    assert shop.permutation
    assert shop.rules_used == {Rule.NONE, Rule.RSB, Rule.RCB_STAR, Rule.RCB}
    assert set(shop.duration.tolist()) == set(range(100))


def test_an_rcb_job_shop_visits_each_machine_once():
    shop = rcb_job_shop(6, 5)
    assert shop.rules_used == {Rule.RCB}
    assert not shop.is_flow_shop
    assert (np.sort(shop.machine.reshape(6, 5)) == np.arange(5)).all()


def test_a_job_that_skips_machines_keeps_the_start_of_its_full_route():
    full, short = (rcb_job_shop(40, 4, skip_machines=skip) for skip in (False, True))
    assert set(np.diff(short.first_step).tolist()) == {1, 2, 3, 4}
    kept = 4 * short.job_of + np.arange(short.num_steps) - short.first_step[short.job_of]
    assert short.machine.tolist() == full.machine[kept].tolist()
    assert short.duration.tolist() == full.duration[kept].tolist()


def test_a_seed_gives_the_rcb_job_shop_that_it_always_gave():
    shop = rcb_job_shop(2, 3, seed=1)
    assert (shop.machine.tolist(), shop.duration.tolist()) == (
        [1, 2, 0, 0, 2, 1],
        [13, 84, 76, 25, 49, 44],
    )


@pytest.mark.parametrize("design", [mixed_flow_shop, rcb_job_shop])
def test_the_seed_decides(design):
    first, again, other = (design(4, 4, seed=seed).duration.tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("settings", "low", "high"),
    [
        ({}, 383, 389),  # 10 * (1 + 0.4 * 90) + 16, and 0.6 * 10 wide
        ({"formula": "flexible"}, 226, 366),  # 10 * (1 + 0.3 * 90) + 16, and 0.5 * 280 wide
        ({"slack": 0, "spread": 0}, 26, 26),
    ],
)
def test_due_dates_fill_the_papers_ranges(settings, low, high):
    shop = Builder()
    for _ in range(180):
        shop.add_job(release=16).add_step({"A": 2, "B": 6}).add_step("A", 6)
    dated = with_due_dates(shop.build(), **settings)
    assert dated.has_due.all()
    assert low <= dated.due.min() <= low + (high - low) / 20
    assert high >= dated.due.max() >= high - (high - low) / 20


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rcb_job_shop(0, 3), "number of jobs 0 is below 1"),
        (lambda: mixed_flow_shop(100_000, 20_000), "more than 250,000 steps"),
        (lambda: taillard_flow_shop(2, 2, time_seed=0), "time seed 0 is below 1"),
        (lambda: with_due_dates(rcb_job_shop(2, 2), spread=float("nan")), "spread must be"),
        (lambda: with_due_dates(rcb_job_shop(2, 2), formula="flex"), "unknown due date formula"),
    ],
)
def test_bad_parameters_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
