"""`bench --objectives`."""

from dataclasses import replace

import pytest

import blockshop
from blockshop.bench.front_rows import against_rivals
from blockshop.bench.front_summary import front_groups
from support.benches import rows_of

# One machine: the short job first gives (1, 6), and the long one first (0, 9).
DUE = "job,machine,duration,due\nlong,M,4,4\nshort,M,1,9\n"
FRONTS = "due.csv --objectives max-lateness,total-completion"


@pytest.fixture(autouse=True)
def due(folder):
    (folder / "due.csv").write_text(DUE)


def test_fronts_are_measured_saved_and_resumed(bench, runs, folder):
    command = f"{FRONTS} --methods exact,two-step-greedy -o gaps.csv -o gaps.html --results kept"
    ran = bench(command)
    exact, greedy = first = rows_of(folder / "gaps.csv")
    assert (ran.status, exact["front"], greedy["front"]) == (0, "(0,9) (1,6)", "(0,9)")
    assert (exact["status"], exact["q1"], greedy["q1"]) == ("optimal", "100.0", "50.0")
    assert len(blockshop.load(exact["result_file"])) == 2
    assert "NFC" in ran.out
    assert "NFC" in (folder / "gaps.html").read_text()

    assert bench(command).out == ran.out
    assert (len(runs.requests), rows_of(folder / "gaps.csv")) == (2, first)


def test_a_front_comes_back_from_a_child_process():
    shop, names = blockshop.read("due.csv"), ["max-lateness", "total-completion"]
    finished = blockshop.benchmark([shop], "two-step-greedy", objectives=names, workers=1)
    [group] = finished.front_summary
    assert (finished.ok, finished.rows[0].front) == (True, ((0, 9),))
    assert (group.mean_q1, group.mean_net_front_contribution) == (100, None)


def test_the_papers_sums_and_means_over_rivals_and_shops(runs):
    shop = blockshop.read("due.csv")
    [row] = blockshop.benchmark([shop], "exact", objectives="makespan,tardy-jobs", workers=1).rows
    fronts = {
        ("x", "a"): [(0, 4), (4, 0)],
        ("x", "b"): [(0, 4), (5, 0)],
        ("x", "c"): [(2, 2)],
        ("y", "a"): [(1, 1)],
        ("y", "b"): [(2, 2)],
        ("y", "c"): [],  # a failed run
    }
    rows = [
        replace(row, instance=name, method=method, front=tuple(points))
        for (name, method), points in fronts.items()
    ]
    rows[-1] = replace(rows[-1], q1=None)
    a, b, c = front_groups(against_rivals(rows))
    assert (a.outperformed, b.outperformed, c.outperformed, c.failed) == (2, 0, 0, 1)
    assert a.mean_net_front_contribution == pytest.approx(((1 + 2 / 3) / 2 + 1) / 2, abs=1e-4)
    assert (b.mean_q1, c.mean_q1) == pytest.approx((100 / 6, 100 / 3), abs=1e-4)
    assert (a.mean_q2, b.mean_q2) == (100, 25)
    # In x the corner is (5.5, 4.4): `c` covers 3.5 * 2.4 of the joint front's 12.2.
    assert against_rivals(rows)[2].hypervolume_percent == pytest.approx(840 / 12.2, abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("due.csv --objectives makespan", "two or three different objectives"),
        ("a.txt --objectives makespan,max-lateness", "needs due dates"),
        (f"{FRONTS} --methods lns", "takes one objective"),
        (f"{FRONTS} --reference exact", "take no --reference"),
        (f"{FRONTS} --objective tardy-jobs", "either --objective"),
    ],
)
def test_bad_input_is_refused_before_any_run(bench, runs, arguments, message):
    ran = bench(arguments)
    assert (ran.status, runs.requests) == (2, [])
    assert message in ran.err


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (FRONTS, "due.csv", "but for fronts"),
        ("due.csv", FRONTS, "not a benchmark's of fronts"),
        (FRONTS, "due.csv --objectives makespan,tardy-jobs", "made with objective"),
    ],
)
def test_a_file_of_another_kind_of_benchmark_is_left_alone(bench, folder, first, second, message):
    bench(first)
    before = (folder / "gaps.csv").read_text()
    assert message in bench(second).err
    assert (folder / "gaps.csv").read_text() == before


@pytest.mark.parametrize("damage", ["(1)", "(1,nan)", "(1,x)"])
def test_a_damaged_front_is_named(bench, folder, damage):
    bench(FRONTS)
    path = folder / "gaps.csv"
    path.write_text(path.read_text().replace("(1,6)", damage))
    assert "line 2: the row is damaged" in bench(FRONTS).err
