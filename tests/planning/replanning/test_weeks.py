"""Over many rounds, no booking is refused or moved, and an outside referee accepts every plan."""

import pytest

from support.weeks import REFEREE, load_referee, random_week

pytestmark = pytest.mark.filterwarnings("ignore::blockshop.InputWarning")
EFFORT = {"method": "exact", "workers": 1, "iterations": 1}


def entered(shop):
    steps = ((job["name"], k, s) for job in shop["jobs"] for k, s in enumerate(job["steps"], 1))
    return {(name, k): step["actual"] for name, k, step in steps if "actual" in step}


@pytest.mark.parametrize("seed", range(8))
def test_bookings_stay_as_they_were_entered(seed):
    for shop, result in random_week(seed, **EFFORT):
        operations = {(each["job"], each["step"]): each for each in result["operations"]}
        for key, actual in entered(shop).items():
            assert actual.items() <= operations[key].items()
        has_begun = {key for key, each in entered(result["instance"]).items() if "start" in each}
        assert all(operations[k]["start"] >= shop["now"] for k in operations.keys() - has_begun)


@pytest.mark.skipif(not REFEREE.exists(), reason="the outside referee is not beside the clone")
@pytest.mark.parametrize("seed", range(8, 16))
def test_the_referee_accepts_every_plan(seed):
    referee = load_referee()
    for _, result in random_week(seed, **EFFORT):
        values = referee.check(result["instance"], result["operations"])
        assert result["objectives"].items() <= values.items()
        breach = sum(each["amount"] for each in result.get("breaches", []))
        assert breach == values.get("breach", 0)
