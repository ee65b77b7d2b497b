from dataclasses import replace

import pytest
from openpyxl import load_workbook

from blockshop import Builder, InputError, read, taillard_flow_shop, taillard_job_shop, write
from blockshop.formats.document import instance_to_document
from blockshop.instances.time_scale import TimeScale
from support.shops import random_shop, shop_of


def facts(shop, machine_names=True):
    """All that decides a schedule."""
    machines = [shop.machines[k] if machine_names else k for k in shop.machine.tolist()]
    arrays = (shop.first_step, shop.first_option, shop.duration, shop.rule, shop.release)
    arrays += (shop.due, shop.has_due, shop.weight)
    return shop.jobs, machines, [array.tolist() for array in arrays], shop.scale


def numbered(*routes):
    shop = Builder()
    for machine in "012":
        shop.add_machine(machine)
    for route in routes:
        job = shop.add_job()
        for step in route:
            job.add_step(step)
    return shop.build()


def test_json_holds_everything(tmp_path):
    for seed in range(10):
        write(shop := random_shop(seed), tmp_path / "shop.json")
        assert instance_to_document(read(tmp_path / "shop.json")) == instance_to_document(shop)


@pytest.mark.filterwarnings("ignore::blockshop.InputWarning")
@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_table_holds_rules_choices_and_dates(tmp_path, suffix):
    path = tmp_path / f"shop{suffix}"
    for seed in range(10):
        write(shop := random_shop(seed).with_rules(swap=False), path)
        assert facts(read(path)) == facts(shop)


def test_a_table_is_in_the_users_unit(tmp_path):
    write(replace(shop_of([("A", 25), ("B", 10)]), scale=TimeScale(10)), tmp_path / "shop.csv")
    assert (tmp_path / "shop.csv").read_text() == (
        "job,step,machine,duration\nJ1,1,A,2.5\nJ1,2,B,1\n"
    )


@pytest.mark.parametrize("format", ["jobshop", "fjs", "taillard"])
@pytest.mark.parametrize("size", [(1, 1), (2, 4), (3, 3), (4, 2)])
def test_benchmark_formats_are_read_back_without_being_named(tmp_path, format, size):
    for shop in (
        taillard_job_shop(*size, time_seed=840612802, machine_seed=398197754),
        taillard_flow_shop(*size, time_seed=873654221),
    ):
        write(shop, tmp_path / "shop.txt", format=format)
        assert facts(read(tmp_path / "shop.txt"), False) == facts(shop, False)


def test_fjs_holds_choices_and_ragged_routes(tmp_path):
    write(shop := numbered([{"0": 1, "2": 5}, {"1": 0}], [{"2": 3}]), tmp_path / "shop.fjs")
    assert facts(read(tmp_path / "shop.fjs"), False) == facts(shop, False)


@pytest.mark.parametrize(
    ("shop", "name", "format", "message"),
    [
        (shop_of([("Oven", 1)]), "a.txt", None, "cannot hold names; use table or json"),
        (numbered([{"0": 1, "1": 2}]), "a.txt", None, "choice of machines; use fjs or"),
        (numbered([{"0": 1}]), "a.txt", "taillard", "fewer steps"),
        (numbered([{"0": 1}, {"1": 1}]).with_rules("rsb"), "a.fjs", None, "blocking rules"),
        (random_shop(0), "a.fjs", None, "due dates"),
        (random_shop(0).with_rules(swap=True), "a.csv", None, "--swap; use json"),
        (replace(numbered([{"0": 1}]), scale=TimeScale(3)), "a.csv", None, "fractional times"),
        (shop_of([("A\x01", 1)]), "a.xlsx", None, "cannot hold the name"),
        (numbered([{"0": 1}]), "a.pdf", None, "end the name in"),
        (numbered([{"0": 1}]), "a.xlsx", "fjs", "stands for format 'table'"),
        (numbered([{"0": 1}]), "a.txt", "tailard", "did you mean 'taillard'"),
    ],
)
def test_a_refusal_says_why_and_keeps_the_old_file(tmp_path, shop, name, format, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=message):
        write(shop, tmp_path / name, format=format)
    assert (tmp_path / name).read_text() == "old"


def test_names_are_never_formulas(tmp_path):
    write(shop_of([("=1+1", 1)]), tmp_path / "shop.xlsx")
    cell = load_workbook(tmp_path / "shop.xlsx").active["C2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    write(shop_of([("=1+1", 1)]), tmp_path / "shop.csv")
    assert ",'=1+1," in (tmp_path / "shop.csv").read_text()
    assert read(tmp_path / "shop.csv").machines == ("=1+1",)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_names_that_look_like_lists_of_machines_come_back_whole(tmp_path, suffix):
    shop = shop_of([("Cut|Weld", 2), ("M1 M2", 3)], [("Wash or dry", 1)])
    write(shop, tmp_path / f"shop{suffix}")
    assert read(tmp_path / f"shop{suffix}").machines == shop.machines
