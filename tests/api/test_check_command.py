"""Checking a saved plan against a shop that has changed since."""

import json
import shutil
from pathlib import Path

import pytest

from blockshop import InputWarning, Schedule, check, read, save, write
from support.results import AWKWARD_NAMES, bakery, front_of, quick_result, result_of
from support.shops import shop_of

RELEASED = Path(__file__).parents[1] / "released"
SUFFIXES = [".json", ".csv", ".xlsx"]
# Shelf is sawn from 2 to 5 and waits for the drill until 11. Stool takes the saw at 11, or at 5.
KEPT = [0, 2, 11, 2, 11, 17, 0, 11, 17]
BROKEN = [0, 2, 11, 2, 11, 17, 0, 5, 17]


@pytest.fixture(autouse=True)
def workshop(tmp_path, monkeypatch):
    """The shop, and the same shop with the job that starts at Paint on top."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(RELEASED / "workshop.csv", "shop.csv")
    header, *rows = Path("shop.csv").read_text().splitlines()
    Path("sorted.csv").write_text("\n".join([header, *rows[6:], *rows[:6]]))


def save_plan(shop, path, start=KEPT):
    save(result_of(Schedule(shop, range(9), start)), path)
    return path


def edit_json(path, edit):
    document = json.loads(Path(path).read_text())
    edit(document)
    Path(path).write_text(json.dumps(document))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_rules_follow_their_machines_when_the_shop_is_sorted(cli, suffix):
    shop = read("shop.csv", blocking="Saw=rsb")
    assert cli("check", "sorted.csv", save_plan(shop, f"kept{suffix}"))[::2] == (0, "")
    status, out, _ = cli("check", "sorted.csv", save_plan(shop, f"broken{suffix}", BROKEN))
    assert status == 1
    assert "job 'Shelf' step 1 blocks the machine until 11" in out


@pytest.mark.parametrize("shop", ["shop.csv", "sorted.csv"])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_released_plans_are_read_by_the_names_that_they_hold(cli, shop, suffix):
    status, out, err = cli("check", shop, RELEASED / f"workshop_plan_1{suffix}")
    assert (status, err) == (0, "")
    assert "Saw=rsb" in out
    assert "Paint=none" in out


def test_a_released_table_that_fits_two_orders_of_machines_is_refused(cli):
    shop = read("shop.csv")
    without_waits = [0, 2, 11, 14, 17, 23, 25, 29, 34]
    save_plan(shop, "plan.csv", without_waits)
    header, first, *rows = Path("plan.csv").read_text().splitlines()
    first = first.partition('"')[0] + '"blocking=rsb,none,none swap=no permutation=no"'
    Path("plan.csv").write_text("\n".join([header, first, *rows]))
    assert "Saw=rsb" in cli("check", "shop.csv", "plan.csv").out
    status, _, err = cli("check", "sorted.csv", "plan.csv")
    assert status == 2
    assert "give --blocking MACHINE=RULE" in err
    assert cli("check", "sorted.csv", "plan.csv", "--blocking", "Saw=rsb")[::2] == (0, "")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_any_name_and_any_number_of_machines_can_carry_a_rule(cli, suffix):
    names = [
        *AWKWARD_NAMES,
        "a,b=c %20",
        " é ",
        "\u212b  x",
        "y",
        *(f"{'Long name ' * 15}{k}" for k in range(220)),
    ]
    shop = shop_of([(name, 1) for name in names]).with_rules(["rsb", "none"] * (len(names) // 2))
    write(shop, "shop.json")
    save(quick_result(shop), f"plan{suffix}")
    assert cli("check", "shop.json", f"plan{suffix}")[::2] == (0, "")


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"blocking": "Saw=rcb"}, "blocking on 'Saw' is rsb in the plan, but rcb in the shop"),
        ({"blocking": "none"}, "blocking on 'Saw' is rsb in the plan, but none in the shop"),
        ({"swap": True}, "swap is off in the plan, but on in the shop"),
    ],
)
def test_a_change_of_the_shops_own_rules_is_named(cli, suffix, changed, words):
    write(read("shop.csv", blocking="Saw=rsb"), "shop.json")
    plan = save_plan(read("shop.json"), f"plan{suffix}")
    assert cli("check", "shop.json", plan)[::2] == (0, "")
    write(read("shop.json", **changed), "shop.json")
    for command in ("check", "report"):
        status, _, err = cli(command, "shop.json", plan)
        assert status == 0
        assert words in err
    with pytest.warns(InputWarning, match=words):
        check(read("shop.json"), plan)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_rule_from_an_option_is_no_change_of_the_shop(cli, suffix):
    write(read("shop.csv"), "shop.json")
    plan = save_plan(read("shop.json", blocking="Saw=rsb", swap=True), f"plan{suffix}")
    assert cli("report", "shop.json", plan, "-o", "again.csv")[::2] == (0, "")
    assert cli("check", "shop.json", "again.csv")[::2] == (0, "")


def test_a_rule_is_not_lost_in_silence_when_its_machine_is_renamed(cli):
    save_plan(read("shop.csv", blocking="Saw=rsb"), "plan.csv", BROKEN)
    Path("shop.csv").write_text(Path("shop.csv").read_text().replace("Saw", "SAW"))
    warning = "blocking on 'Saw' is rsb in the plan, but there is no such machine in the shop"
    assert warning in cli("check", "shop.csv", "plan.csv").err


def test_a_changed_origin_is_named(cli):
    write(read("shop.csv", unit="minutes", origin="2027-01-04"), "shop.json")
    save_plan(read("shop.json"), "plan.json")
    write(read("shop.json", origin="2027-01-11"), "shop.json")
    assert "but 2027-01-11 00:00:00 in shop.json" in cli("check", "shop.json", "plan.json").err


def test_a_new_due_date_makes_recorded_values_stale_and_no_more(cli):
    save_plan(read("shop.csv"), "plan.json")
    Path("shop.csv").write_text(Path("shop.csv").read_text().replace(",18", ",15"))
    status, out, _ = cli("check", "shop.csv", "plan.json")
    assert status == 0
    assert "\nfeasible: makespan 19, max-lateness 4" in out
    assert "stale:\n- max-lateness is 4, not 1\n" in out
    assert check(read("shop.csv"), "plan.json").stale[0] == "max-lateness is 4, not 1"


def test_a_looser_rule_makes_the_freed_times_stale():
    result = result_of(bakery()[0])
    save(result, "plan.json")
    for source in (result, "plan.json"):
        verdict = check(result.instance.with_rules("none"), source)
        assert verdict.feasible
        assert verdict.stale == ("job 'Buns' step 1 frees 'Mixer' at 7, not at 10",)


def test_a_stale_front_is_feasible(cli):
    front = front_of(bakery())
    save(front, "front.json")
    write(front.instance, "shop.json")
    edit_json("shop.json", lambda shop: shop["jobs"][0].update(weight=2))
    status, out, _ = cli("check", "shop.json", "front.json")
    assert status == 0
    assert "- point 2: total-completion is 40, not 24" in out


def test_a_value_that_was_never_right_is_a_fault_but_not_infeasible(cli):
    save_plan(read("shop.csv"), "plan.json")
    edit_json("plan.json", lambda plan: plan["objectives"].update(makespan=18))
    status, out, _ = cli("check", "shop.csv", "plan.json")
    assert status == 1
    assert "infeasible" not in out
    assert "makespan is 19, not 18" in out


def test_a_proof_survives_sorting_the_shop(cli):
    assert "19: optimal" in cli("report", "sorted.csv", RELEASED / "workshop_plan_1.json").out


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("unit,minutes\norigin,2027-01-04", None),
        ("unit,minutes\norigin,2027-01-11", "but 2027-01-11 00:00:00 in plant"),
        ("unit,hours\norigin,2027-01-04", "the unit is minutes in plan.csv, but hours in plant"),
    ],
)
def test_a_changed_sheet_of_settings_is_named(cli, settings, words):
    save_plan(read("shop.csv", unit="minutes", origin="2027-01-04"), "plan.csv")
    Path("plant").mkdir()
    shutil.copy("shop.csv", "plant/Steps.csv")
    Path("plant/Settings.csv").write_text(settings)
    status, _, err = cli("check", "plant", "plan.csv")
    assert status == 0
    assert words in err if words else "warning" not in err


def test_replan_follows_a_rule_that_changed_in_the_shop_and_keeps_one_from_an_option(cli):
    write(read("shop.csv", blocking="Saw=rsb"), "shop.json")
    save_plan(read("shop.json", swap=True), "plan.xlsx")
    write(read("shop.json", blocking="none"), "shop.json")
    status, out, err = cli("replan", "shop.json", "plan.xlsx", "--now", 1, "--time-limit", 0)
    assert (status, err.count("blocking on 'Saw' is rsb in the plan")) == (0, 1)
    assert "blocking none; swaps allowed" in out


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_plan_that_was_made_between_two_ticks_can_be_checked(cli, suffix):
    save_plan(read("shop.csv"), "plan.json")
    Path("shop.csv").write_text(Path("shop.csv").read_text() + "Rush,1,Press,40,\n")
    cli("replan", "shop.csv", "plan.json", "--now", 2.5, "--time-limit", 0, "-o", f"new{suffix}")
    status, out, _ = cli("check", "shop.csv", f"new{suffix}")
    assert (status, "feasible: makespan 42.5" in out) == (0, True)
