"""The benchmark text formats and JSON."""

import json
from datetime import datetime

import pytest

from blockshop import InputError, read
from blockshop.formats.document import instance_to_document
from support.shops import random_shop, shared_file
from support.tables import read_content, routes

JOB_SHOP = "2 3\n0 5 1 6 2 7\n2 1 0 2 1 3\n"
ROUTES = {"J1": [{"0": 5}, {"1": 6}, {"2": 7}], "J2": [{"2": 1}, {"0": 2}, {"1": 3}]}


@pytest.mark.parametrize(
    "content",
    [
        JOB_SHOP,
        JOB_SHOP.strip(),
        JOB_SHOP.encode("utf-16"),
        JOB_SHOP.replace("\n", "\r"),
        JOB_SHOP.replace("\n", " # remark\r\n\r\n"),
        JOB_SHOP.replace(" ", "\t").replace("\n", "\n\t\t"),
        "+++++\ninstance tiny\nA small, easy, made-up shop\n+++++\n" + JOB_SHOP,
        "2 3\n0 5 1 6 2 7 -1 -1\n2 1 0 2 1 3 -1 -1\n",
    ],
)
def test_job_shop_text(tmp_path, content):
    assert routes(read_content(tmp_path, content, "shop.txt")) == ROUTES


def test_ragged_routes_with_revisits_and_machines_from_one(tmp_path):
    shop = read_content(tmp_path, "2 2\n1 5 2 6 1 7\n2 1\n", "shop.txt")
    assert routes(shop) == {"J1": [{"1": 5}, {"2": 6}, {"1": 7}], "J2": [{"2": 1}]}


@pytest.mark.parametrize("name", ["shop.fjs", "shop.txt"])
def test_flexible_text(tmp_path, name):
    shop = read_content(tmp_path, "2 2 1.33\n2 2 1 5 2 6 1 2 7\n1 1 1 3\n", name)
    assert routes(shop) == {"J1": [{"1": 5, "2": 6}, {"2": 7}], "J2": [{"1": 3}]}


def test_taillard_flow_shop(tmp_path):
    text = "number of jobs, number of machines, seed :\n3 2 99\nprocessing times :\n5 6 7\n8 9 4\n"
    assert routes(read_content(tmp_path, text, "shop.txt"))["J3"] == [{"0": 7}, {"1": 4}]


def test_taillard_job_shop(tmp_path):
    text = "Nb of jobs, Nb of Machines, Time seed\n2 2 1\nTimes\n5 6\n7 8\nMachines\n1 2\n2 1\n"
    assert routes(read_content(tmp_path, text, "shop.txt"))["J2"] == [{"2": 7}, {"1": 8}]


def test_the_format_can_be_named(tmp_path):
    assert routes(read_content(tmp_path, JOB_SHOP, "shop.csv", format="jobshop")) == ROUTES
    with pytest.raises(InputError, match="unknown format 'xml'"):
        read_content(tmp_path, JOB_SHOP, format="xml")


@pytest.mark.parametrize(
    ("name", "size"),
    [("jobshop/la01.txt", (10, 5, 50)), ("due/la01.csv", (10, 5, 50))],
)
def test_public_instances(name, size):
    shop = read(shared_file(f"data/{name}"))
    assert (shop.num_jobs, shop.num_machines, shop.num_steps) == size


@pytest.mark.parametrize("seed", range(10))
def test_json_holds_the_whole_model(tmp_path, seed):
    document = instance_to_document(random_shop(seed))
    again = read_content(tmp_path, json.dumps(document), "shop.data")
    assert instance_to_document(again) == document


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([], "expected an object"),
        ({"format": 4}, "has format 4"),
        ({"job": []}, "unknown key 'job'; did you mean 'jobs'"),
        ({"jobs": [{"steps": [{"machines": {"A": 1.5}}]}]}, "entry 1.*step 1.*whole number"),
        (
            {"machines": [{"name": "A"}], "jobs": [{"steps": [{"machines": {"B": 1}}]}]},
            "machine 'B'",
        ),
    ],
)
def test_json_faults(tmp_path, document, message):
    with pytest.raises(InputError, match=f"shop.json: .*{message}"):
        read_content(tmp_path, json.dumps(document), "shop.json")


def test_unit_and_origin_apply_to_every_format(tmp_path):
    shop = read_content(tmp_path, JOB_SHOP, "shop.txt", unit="h", origin="2027-03-01 06:00")
    assert shop.scale.clock_time(20) == datetime(2027, 3, 2, 2)
    text = json.dumps(instance_to_document(shop))
    moved = read_content(tmp_path, text, "shop.json", origin="2027-04-01")
    assert moved.scale.clock_time(1) == datetime(2027, 4, 1, 1)
    with pytest.raises(InputError, match="in hours, not in minutes"):
        read_content(tmp_path, text, "shop.json", unit="minutes")
