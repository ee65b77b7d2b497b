import numpy as np
import pytest

from blockshop import Builder, InputError
from blockshop.instances.limits import MAX_TIME, MAX_WEIGHT
from blockshop.instances.rules import Rule
from support.shops import crossing, shop_of
from support.tables import routes


def test_a_shop_with_every_feature():
    builder = Builder("bakery")
    builder.add_machine("Oven", blocking="rcb")
    job = builder.add_job("Rye", release=3, due=-1, weight=2)
    job.add_step({"A": 4, "B": np.int32(5)}, blocking={"B": "no-wait"})
    job.add_step("Oven", 6.0).add_step("Oven", 0, blocking="rsb")
    builder.add_job().add_step("A", 1)
    shop = builder.build(swap=True)
    assert routes(shop) == {"Rye": [{"A": 4, "B": 5}, {"Oven": 6}, {"Oven": 0}], "J2": [{"A": 1}]}
    assert shop.machines == ("Oven", "A", "B")
    assert shop.rule.tolist() == [Rule.NONE, Rule.NO_WAIT, Rule.RCB, Rule.NONE, Rule.NONE]
    assert (shop.release[0], shop.due[0], shop.weight[0], shop.swap) == (3, -1, 2, True)
    assert shop.has_due.tolist() == [True, False]


@pytest.mark.parametrize("blocking", ["rsb,none", ["until-next-starts"], "A=RSB", {"A": "rsb"}])
def test_spellings_of_rules_per_machine(blocking):
    assert crossing(blocking=blocking).machine_rules == (Rule.RSB, Rule.NONE)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("A", -1), "is negative"),
        (("A", 1.5), "whole number"),
        (("A", True), "whole number"),
        (("A",), "whole number"),
        (("A", MAX_TIME + 1), "over the limit"),
        ((" ", 1), "needs a name"),
        (({},), "has no machine"),
        (({"A": 1}, 1), "a mapping alone"),
    ],
)
def test_a_bad_step_names_its_job(arguments, cause):
    with pytest.raises(InputError, match=f"job 'Rye', step 1: .*{cause}"):
        Builder().add_job("Rye").add_step(*arguments)


def test_jobs_need_steps_and_names_of_their_own():
    builder = Builder()
    with pytest.raises(InputError, match="no jobs"):
        builder.build()
    builder.add_job("Rye")
    with pytest.raises(InputError, match="another job has this name"):
        builder.add_job("Rye")
    with pytest.raises(InputError, match="'Rye' has no steps"):
        builder.build()


def test_sums_that_would_overflow_are_refused():
    with pytest.raises(InputError, match="would overflow"):
        shop_of([("A", MAX_TIME), ("A", 1)])
    builder = Builder()
    builder.add_job(weight=MAX_WEIGHT).add_step("A", MAX_TIME)
    with pytest.raises(InputError, match="weighted sum"):
        builder.build()


def test_one_job_order_needs_a_flow_shop():
    with pytest.raises(InputError, match="'J2' takes another route"):
        crossing(permutation=True)


def test_a_long_circle_gets_a_short_message():
    shop = Builder()
    for number in range(2000):
        shop.add_job(f"J{number}").add_step({"X": 1}, after=[f"J{(number + 1) % 2000}"])
    with pytest.raises(InputError, match="circle of 2,000 jobs") as caught:
        shop.build()
    assert len(str(caught.value)) < 200
