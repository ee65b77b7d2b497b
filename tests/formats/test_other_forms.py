"""Rows of numbers and JSON as other programs and people write them."""

import json

import pytest

from blockshop import InputError, InputWarning
from support.tables import read_content, routes

pytestmark = pytest.mark.filterwarnings("error::blockshop.InputWarning")

PAIRS = "1 50 2 60 3 70\n3 10 1 20 2 30\n"
JOB_SHOP = [[{"1": 50}, {"2": 60}, {"3": 70}], [{"3": 10}, {"1": 20}, {"2": 30}]]
FLOW_SHOP = [[{"0": 50}, {"1": 60}, {"2": 70}], [{"0": 10}, {"1": 20}, {"2": 30}]]
TIMES, MACHINES = [[50, 60, 70], [10, 20, 30]], [[1, 2, 3], [3, 1, 2]]
AS_PAIRS = [[*zip(*job, strict=True)] for job in zip(MACHINES, TIMES, strict=True)]


def steps(folder, content, name="shop.txt", **options):
    text = content if isinstance(content, str) else json.dumps(content)
    return list(routes(read_content(folder, text, name, **options)).values())


@pytest.mark.parametrize(
    "text",
    [
        PAIRS,
        PAIRS.replace(" ", ","),
        "2;3;;;;\n" + PAIRS.replace(" ", ";"),
        "2 # jobs\n3 # machines\n" + PAIRS,
        "# jobs: 2\n# machines: 3\n" + PAIRS,
        "% 2 jobs on 3 machines\n2 3\n" + PAIRS,
        "n = 2\nm = 3\n" + PAIRS,
        "2 3\n1 2 3\n3 1 2\n\n50 60 70\n10 20 30\n",
        "2 3\nMachine sequence\n1 2 3\n3 1 2\nProcessing times:\n50 60 70\n10 20 30\nEOF",
        "50 60 70\n10 20 30\n\n1 2 3\n3 1 2\n",
    ],
)
def test_a_job_shop_in_rows_of_numbers(tmp_path, text):
    assert steps(tmp_path, text) == JOB_SHOP


def test_the_sizes_tell_which_way_a_matrix_stands(tmp_path):
    assert steps(tmp_path, "2 3\n50 60 70\n10 20 30\n") == FLOW_SHOP
    assert steps(tmp_path, "2 3\n50 10\n60 20\n70 30\n") == FLOW_SHOP


@pytest.mark.parametrize("text", ["3 3\n{}", "{}"])
def test_a_matrix_that_could_stand_either_way(tmp_path, text):
    text = text.format("50 60 70\n10 20 30\n11 22 33\n")
    with pytest.raises(InputError, match="--layout job-rows or --layout machine-rows"):
        steps(tmp_path, text)
    assert steps(tmp_path, text, layout="job-rows")[:2] == FLOW_SHOP
    assert steps(tmp_path, text, layout="machine-rows")[0] == [{"0": 50}, {"1": 10}, {"2": 11}]


TAILLARD = (
    "Nb of jobs, Nb of Machines, Time seed\n2 3 1 2 9 9\n"
    "Times\n{}\n10 20 30\nMachines\n1 2 3\n3 1 2\n"
)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            f"Two\ninstance a1\n1 1\n0 4\n+++\ninstance b2\n+++\nTiny\n2 3\n{PAIRS}+++ EOF +++",
            "B2",
        ),
        (TAILLARD.format("1 2 3") + TAILLARD.format("50 60 70"), 2),
        (f"1 2\n0 4 1 5\n\n2 3\n{PAIRS}", "2"),
        (json.dumps({"a": {"jobs": [[[0, 4]]]}, "b": {"jobs": AS_PAIRS}}), "b"),
    ],
)
def test_one_shop_of_a_collection(tmp_path, text, name):
    assert steps(tmp_path, text, instance=name) == JOB_SHOP
    with pytest.raises(InputError, match=r"holds 2 shops.*--instance"):
        steps(tmp_path, text)
    with pytest.raises(InputError, match="unknown instance '3'"):
        steps(tmp_path, text, instance=3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"2 3\n{PAIRS}\n366\n233\n131\n", "line 5: line 1 announces 2 jobs, but more follow"),
        ("# jobs: 3\n# machines: 4\n1 5 2 6 3 7 4 8\n1 5 2 6 3 7 4 8\n", "truncated"),
        ("2 3 1 2 9 9\nTimes\n50 60 70\n10 20 30\n", "truncated"),
        ("n_jobs = 2;\nduration = [| 1, 2, 3 | 4, 5, 6 |];\n", "no format that blockshop knows"),
        ("Dear Ann, as agreed, here is the plan.\nBest wishes\n", "no format that blockshop knows"),
        ("jobs:\n  - machine: Saw\n    time: 4\n", "no format that blockshop knows"),
        ("import os, sys, re\n\nprint(os.name)\n", "no format that blockshop knows"),
    ],
)
def test_texts_that_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        steps(tmp_path, text)


def records(job):
    return [{"machine_id": machine, "processing_time": time} for machine, time in job]


@pytest.mark.parametrize(
    "document",
    [
        AS_PAIRS,
        {"name": "x", "jobs_data": AS_PAIRS},
        {"first": AS_PAIRS[0], "second": AS_PAIRS[1]},
        [[[pair[::-1]] for pair in job] for job in AS_PAIRS],
        {"processingTimes": TIMES, "machines": MACHINES, "metadata": {"optimum": 9}},
        {"duration_matrix": TIMES, "machines_matrix": [[[m] for m in row] for row in MACHINES]},
        {"jobs": [{"machines": m, "times": t} for m, t in zip(MACHINES, TIMES, strict=True)]},
        {"format": "jsp", "jobs": [[{str(m): t} for m, t in job] for job in AS_PAIRS]},
        {"jobs": [records(job) for job in AS_PAIRS]},
        {"jobs": [{"id": k, "operations": records(job)} for k, job in enumerate(AS_PAIRS)]},
        {"jobs": [{"steps": [{"options": [o]} for o in records(job)]} for job in AS_PAIRS]},
        [{"job": k} | step for k, job in enumerate(AS_PAIRS) for step in records(job)],
    ],
)
def test_json_of_other_programs(tmp_path, document):
    assert steps(tmp_path, document, "shop.json") == JOB_SHOP


def test_json_with_times_alone_and_due_dates(tmp_path):
    document = {"times": TIMES, "due_dates": [90, 80]}
    with pytest.raises(InputError, match="--layout job-rows"):
        steps(tmp_path, document)
    shop = read_content(tmp_path, json.dumps(document | {"n_jobs": 2}), "shop.json")
    assert (list(routes(shop).values()), shop.due.tolist()) == (FLOW_SHOP, [90, 80])


def test_what_json_says_besides_is_not_dropped_silently(tmp_path):
    with pytest.warns(InputWarning, match="keys are not used: setup_times"):
        steps(tmp_path, {"jobs": AS_PAIRS, "setup_times": TIMES})
    with pytest.raises(InputError, match=r"operation 2.*-6 is negative"):
        steps(tmp_path, [[[0, 5], [1, -6]]])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["车床"]),
        ("gbk", ["包装", "冲压"]),
        ("gbk", ["烘干", "搅拌", "灌装"]),
        ("cp932", ["旋盤"]),
        ("cp932", ["切断", "溶接"]),
        ("cp949", ["선반"]),
        ("cp949", ["절단", "용접"]),
        ("cp950", ["車床", "銑床"]),
        ("cp1251", ["Пила", "Печь", "Сушка"]),
        ("cp1252", ["Säge", "Öfen"]),
    ],
)
def test_code_pages_of_short_tables(tmp_path, encoding, names):
    text = "job,machine,duration\n" + "".join(f"A,{name},4\n" for name in names)
    with pytest.warns(InputWarning, match="--encoding"):
        assert read_content(tmp_path, text.encode(encoding)).machines == tuple(names)
