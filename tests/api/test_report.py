import json
from dataclasses import replace

import pytest

from blockshop import save, write
from support.results import bakery, front_of, result_of


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    short, long = bakery()
    write(short.instance, "shop.json")
    save(result_of(long, "max-lateness", lower_bound=-1), "plan.json")
    save(front_of((short, long)), "front.json")


def reported(cli, *arguments):
    ran = cli("report", *arguments, "-o", "-")
    assert ran.status == 0, ran.err
    return json.loads(ran.out)


def test_a_result_alone_is_enough(cli, tmp_path):
    assert cli("report", "plan.json", "-o", "plan.html").status == 0
    assert "proven to be the best" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert reported(cli, "front.json") == json.loads((tmp_path / "front.json").read_text())


def test_a_proof_is_kept_only_for_its_own_shop_and_objective(cli):
    assert reported(cli, "shop.json", "plan.json")["status"] == "optimal"
    assert reported(cli, "plan.json", "--objective", "makespan")["lower_bound"] == 13
    shop = bakery()[0].instance
    write(replace(shop, due=shop.due[::-1]), "edited.json")
    changed = reported(cli, "edited.json", "plan.json")
    assert (changed["objectives"]["max-lateness"], changed["status"]) == (7, "feasible")
    front = reported(cli, "edited.json", "front.json")
    assert (len(front["front"]), front["complete"]) == (1, False)


def test_one_point_of_a_front(cli):
    assert reported(cli, "front.json", "--point", 2)["objectives"]["makespan"] == 16
    assert reported(cli, "front.json", "--objective", "max-lateness")["status"] == "optimal"
    assert reported(cli, "front.json", "--objective", "tardy-jobs")["objectives"]["makespan"] == 16


def test_bare_operations_and_tables_need_the_shop(cli, tmp_path):
    operations = reported(cli, "plan.json", "-o", "plan.csv")["operations"]
    (tmp_path / "bare.json").write_text(json.dumps({"operations": operations}))
    for name in ("bare.json", "plan.csv"):
        assert "give the shop's file first" in cli("report", name).err
        result = reported(cli, "shop.json", name)
        assert result["operations"] == operations
        assert result["objective"] == ("makespan" if name == "bare.json" else "max-lateness")
    cli("report", "front.json", "-o", "front.csv")
    assert len(reported(cli, "shop.json", "front.csv")["front"]) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("front.json", "--point", 3), "no point 3"),
        (("plan.json", "--blocking", "rcb"), "need the shop's file"),
        (("shop.json", "plan.json", "--blocking", "rcb"), "does not fit the shop"),
        (("shop.json", "plan.json", "plan.html"), "put --output before"),
        (("plan.json", "-o", "plan.json"), "replace the input"),
        (("shop.json",), "shop.json"),
    ],
)
def test_bad_use_is_explained(cli, arguments, cause):
    ran = cli("report", *arguments)
    assert ran.status == 2
    assert cause in ran.err


def test_an_objective_that_the_shop_has_lost_gives_way_to_the_makespan(cli):
    shop = bakery()[0].instance
    write(replace(shop, has_due=~shop.has_due), "undated.json")
    assert reported(cli, "undated.json", "plan.json")["objective"] == "makespan"
