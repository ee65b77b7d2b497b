"""Plants in the builder, as JSON, and before methods and writers that do not know them."""

import json
from dataclasses import replace

import numpy as np
import pytest

import blockshop
from blockshop import Builder, InputError, InputWarning
from blockshop.formats.document import instance_to_document
from blockshop.heuristics.initial.starting import quick_schedule
from blockshop.hybrid.methods import METHODS
from blockshop.instances import limits
from blockshop.instances.features import Feature, features_through
from blockshop.instances.fingerprint import fingerprint
from blockshop.instances.plant_generator import random_plant as generated_plant
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from support.shops import crossing, random_plant

STOP = {"from": 8, "to": 24, "every": 24, "kind": "stop"}
# For each feature, the keys that give it to the shop of `document`.
KEYS = {
    Feature.SETUPS: {"step": {"setup": 2}},
    Feature.MIN_WAITS: {"step": {"min_wait": 2}},
    Feature.MAX_WAITS: {"step": {"max_wait": 2}},
    Feature.STEP_RELEASES: {"step": {"release": 2}},
    Feature.ASSEMBLY: {"step": {"after": ["Lid"]}},
    Feature.CALENDARS: {"machine": {"closed": [STOP]}},
    Feature.RESOURCES: {
        "step": {"needs": {"Crew": 1}},
        "resources": [{"name": "Crew", "capacity": 1}],
    },
    Feature.LATEST_ENDS: {"job": {"latest_end": 50}},
    Feature.FIXED_STEPS: {"step": {"fixed": {"machine": "Saw", "start": 1}}},
    Feature.NOW: {"now": 2},
}


def document(step=(), job=(), machine=(), lid=(), **keys):
    steps = [{"machines": {"Saw": 3}, **dict(step)}, {"machines": {"Drill": 2}}]
    return {
        "machines": [{"name": "Saw", **dict(machine)}, {"name": "Drill"}],
        "jobs": [
            {"name": "Box", "steps": steps, **dict(job)},
            {"name": "Lid", "steps": [{"machines": {"Saw": 1}, **dict(lid)}]},
        ],
        **keys,
    }


@pytest.fixture
def read(tmp_path):
    def read_document(content):
        (tmp_path / "shop.json").write_text(json.dumps(content))
        return blockshop.read(tmp_path / "shop.json")

    return read_document


@pytest.mark.parametrize("feature", KEYS)
def test_a_feature_is_listed_kept_and_refused_where_it_is_unknown(feature, read, tmp_path):
    shop = read(document(**KEYS[feature]))
    assert shop.features == {feature}
    assert instance_to_document(shop)["format"] == 2
    assert fingerprint(shop) != fingerprint(read(document()))
    with pytest.raises(InputError, match=r"cannot hold .*; use json"):
        blockshop.write(shop, tmp_path / "shop.csv")
    for name in (name for name, method in METHODS.items() if method.published):
        with pytest.raises(InputError, match=r"does not support .*; these fit: auto"):
            blockshop.solve(shop, method=name)


def test_the_general_methods_support_every_feature_of_a_future():
    assert all(
        METHODS[name].supports == set(Feature) - {Feature.BOOKINGS}
        for name in ("auto", "exact", "lns")
    )


def test_new_features_are_added_at_the_end():
    assert len(features_through(Feature.FROZEN_ORDER)) == 16


def test_a_shop_without_them_is_still_format_1():
    assert instance_to_document(crossing(blocking="rsb"))["format"] == 1


def test_json_refuses_a_frozen_order():
    with pytest.raises(InputError, match="does not support a frozen order"):
        instance_to_document(replace(crossing(), frozen=np.array([[0, 3]])))


@pytest.mark.filterwarnings("ignore::blockshop.InputWarning")
def test_json_holds_a_whole_plant(read):
    for seed in range(40):
        shop = random_plant(seed)
        again = read(instance_to_document(shop))
        assert fingerprint(again) == fingerprint(shop)
        assert instance_to_document(again) == instance_to_document(shop)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"step": {"after": ["Lids"]}}, r"job 'Box', step 1: unknown job .*did you mean 'Lid'"),
        ({"step": {"after": "Lid"}}, r"job 'Box', step 1: 'after' must be a list"),
        ({"step": {"after": ["Box"]}}, r"circle: job 'Box' waits for 'Box'"),
        ({"step": {"after": ["Lid"]}, "lid": {"after": ["Box"]}}, r"circle: job '\w+' waits for"),
        ({"step": {"needs": {"Crew": 1}}}, r"step 1: it needs 'Crew', but the shop has no res"),
        (KEYS[Feature.RESOURCES] | {"step": {"needs": {"Crow": 1}}}, r"did you mean 'Crew'"),
        (KEYS[Feature.RESOURCES] | {"step": {"needs": {"Crew": 2}}}, r"whose capacity is 1"),
        ({"step": {"needs": ["Crew"]}}, r"step 1: 'needs' must give an amount"),
        ({"step": {"min_wait": 3, "max_wait": 2}}, r"step 1: the longest wait, 2, is below"),
        ({"step": {"setup": {"Sew": 1}}}, r"step 1: unknown machine.*did you mean 'Saw'"),
        ({"step": {"setup": -1}}, r"step 1: the set-up time -1 is negative"),
        ({"step": {"fixed": {"machine": "Drill", "start": 0}}}, r"step 1: unknown machine to fix"),
        ({"step": {"maxwait": 1}}, r"step 1: unknown key 'maxwait'; did you mean 'max_wait'"),
        (
            {"step": {"machines": {"Saw": 9}}, "machine": {"closed": [STOP]}},
            r"job 'Box' step 1 takes 9 on 'Saw', which is never open for more than 8",
        ),
        ({"machine": {"closed": [{"from": 5, "to": 5}]}}, r"'Saw', closed period 1: it ends at 5"),
        ({"machine": {"closed": [STOP | {"kind": "stopp"}]}}, r"did you mean 'stop'"),
        ({"machine": {"closed": [{"from": 5}]}}, r"closed period 1: 'to' is missing"),
        ({"machine": {"setups": {"Box": 4}}}, r"machine 1: setups: 'Box' must be an object"),
        ({"machine": {"setups": {"Box": {"Lid": "x"}}}}, r"from 'Box' to 'Lid': .*whole number"),
        (
            {"machine": {"closed": [STOP, STOP | {"every": 99_999_989}]}},
            r"machine 'Saw': .* more than 1,000,000 closed periods",
        ),
        ({"now": 1.5}, r"'now' must be a whole number"),
    ],
)
def test_bad_input_names_its_place(read, keys, message):
    with pytest.raises(InputError, match=f"shop.json: .*{message}"):
        read(document(**keys))


def test_a_misspelt_family_gets_a_warning_with_the_nearest_name(read):
    keys = {"step": {"family": "Wallnut"}, "machine": {"setups": {"Lid": {"Walnut": 4}}}}
    with pytest.warns(InputWarning) as caught:
        read(document(**keys))
    assert [str(each.message) for each in caught] == [
        "job 'Box' step 1: no changeover names the family 'Wallnut'; did you mean 'Walnut'?",
        "machine 'Saw': no step has the family 'Walnut'; did you mean 'Wallnut'?",
    ]


def test_too_many_families_are_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FAMILIES", 1)
    with pytest.raises(InputError, match="more than 1 families on one machine"):
        read(document(machine={"setups": {"Lid": {"Box": 4}}}))


def test_the_builder_takes_a_unit_and_an_origin():
    shop = Builder(unit="h", origin="2027-03-22 06:00")
    shop.add_job().add_step("Saw", 3)
    assert str(shop.build().scale.clock_time(3)) == "2027-03-22 09:00:00"
    with pytest.raises(InputError, match="an origin needs a unit"):
        Builder(origin="2027-03-22")


@pytest.mark.parametrize("seed", range(8))
def test_a_generated_plant_has_a_schedule(seed):
    shop = generated_plant(5 + 9 * seed, 1 + seed, seed=seed)
    assert not find_faults(quick_schedule(shop, Goal.of(Objective.MAKESPAN)))


def test_generate_plant_writes_the_chosen_features(cli, tmp_path):
    path = tmp_path / "plant.json"
    assert cli("generate", "plant", "--jobs", 20, "--features", "waits", "-o", path).status == 0
    assert blockshop.read(path).features & set(KEYS) == {Feature.MIN_WAITS, Feature.MAX_WAITS}
    assert (
        "did you mean 'waits'"
        in cli("generate", "plant", "--jobs", 2, "--features", "wait", "-o", path).err
    )
