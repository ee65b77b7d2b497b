from dataclasses import replace

import pytest

import blockshop
from blockshop.bench.rows import gap_percent
from support.benches import CROSSING, rows_of

EXACT = "--reference exact --reference-folder optima"


@pytest.fixture
def against(bench, folder):
    """Run on a.txt, whose optimum is 8, against these known values."""

    def run(text, arguments=""):
        (folder / "known.csv").write_text(text)
        ran = bench(f"a.txt --reference known.csv {arguments}")
        return ran, next(iter(rows_of(folder / "gaps.csv")), None)

    return run


@pytest.mark.parametrize(
    ("cells", "gap_to", "flag", "status"),
    [
        ("8,optimal,", "optimal", "", 0),
        ("8,,", "best-known", "", 0),
        ("8,,8", "optimal", "", 0),
        (",,5", "bound", "", 0),
        ("10,best-known,7", "best-known", "new-best", 0),
        ("10,optimal,", "optimal", "below-optimum", 1),
        ("10,best-known,9", "best-known", "below-bound", 1),
        ("4,optimal,", "optimal", "bound-above-reference", 0),
    ],
)
def test_a_result_is_judged_by_its_reference(against, cells, gap_to, flag, status):
    ran, row = against(f"instance,value,status,lower_bound\na,{cells}\n")
    assert (row["gap_to"], row["flag"], ran.status) == (gap_to, flag, status)
    assert ("ERROR" in ran.err) == bool(status)
    assert ("to a lower bound" in ran.out) == (gap_to == "bound")
    if flag.startswith(("new", "below")):
        assert float(row["gap_percent"]) == -20
        assert blockshop.load(row["result_file"]).value == 8
    else:
        assert not row["result_file"]


def test_a_contradiction_stays_loud_when_the_benchmark_is_resumed(against):
    against("instance,value,status\na,9,optimal\n")
    ran, _ = against("instance,value,status\na,9,optimal\n")
    assert ran.status == 1
    assert "ERROR" in ran.err


@pytest.mark.parametrize(
    ("arguments", "reference"),
    [
        ("", "1"),
        ("--swap", "2"),
        ("--blocking wb --swap", "3"),  # swaps mean nothing with buffers
        ("--objective total-completion", "4"),
        ("--blocking no-wait", ""),
    ],
)
def test_only_a_row_for_the_runs_rules_counts(against, arguments, reference):
    ran, row = against(
        "Instance,blocking,swap,objective,value\n"
        'a,rsb,0,makespan,1\na,"rsb,rsb",yes,makespan,2\n\na,none,0,makespan,3\n'
        "a,rsb,,total-completion,4\nother,rsb,0,,5\n",
        arguments,
    )
    assert (ran.status, row["reference"]) == (0, reference)
    assert ("has no value" in ran.err) == (not reference) == (not row["gap_percent"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,makespan\na,8\n", "needs the column 'value'"),
        ("instance,value\nz,nan\n", "line 2: 'value' must be a number"),
        ("instance,value\na,1,234\n", "line 2: more cells"),
        ("instance,value\na,8\na,9\n", "line 3: an earlier row"),
        ("instance,value,status\na,8,optimum\n", "did you mean 'optimal'"),
        ("instance,value,lower_bound\na,8,9\n", "above the value"),
        ("instance,value,blocking\na,8,rbs\n", "unknown blocking rule"),
        ("instance,value,swap\na,8,maybe\n", "'maybe'"),
        ("instance,value,objective\na,8,cmax\n", "unknown objective"),
    ],
)
def test_a_bad_file_of_known_values_is_refused(against, runs, text, message):
    ran, row = against(text)
    assert (ran.status, row, runs.requests) == (2, None, [])
    assert message in ran.err


@pytest.mark.parametrize(
    ("value", "reference", "gap"),
    [(110, 100, 10), (-5, -10, 50), (5, -10, 150), (-12, -10, -20), (0, 0, 0), (3, 0, 100)],
)
def test_a_worse_value_has_a_positive_gap(value, reference, gap):
    assert gap_percent(value, reference) == gap


def test_a_negative_optimum_shows_differences(bench, folder):
    (folder / "due.csv").write_text("job,machine,duration,due\nJ,M,2,12\n")
    ran = bench("due.csv --objective max-lateness")
    [row] = rows_of(folder / "gaps.csv")
    assert (row["value"], row["reference"], row["difference"]) == ("-10", "-10", "0")
    assert "difference" in ran.out


def test_an_optimum_is_proven_once_for_a_shop_its_rules_and_the_objective(bench, runs, folder):
    def proofs(arguments):
        runs.requests.clear()
        (folder / "gaps.csv").unlink(missing_ok=True)
        bench(f"{arguments} {EXACT} --reference-time-limit 33")
        row = rows_of(folder / "gaps.csv")[0]
        assert (row["gap_to"], row["reference"]) == ("optimal", row["value"])
        return sum(request.effort.seconds == 33 for request in runs.requests)

    (folder / "copy.txt").write_text(CROSSING)
    assert proofs("a.txt copy.txt") == 1
    assert proofs("copy.txt") == 0
    assert proofs("a.txt --swap") == 1
    assert proofs("a.txt --objective total-completion") == 1
    (folder / "a.txt").write_text(CROSSING.replace("0 2\n", "0 3\n"))
    assert proofs("a.txt") == 1
    for path in (folder / "optima").iterdir():
        path.write_text("{")
    assert proofs("a.txt") == 1


def test_without_a_proof_the_gap_is_to_the_bound_until_more_time_is_given(bench, runs, folder):
    runs.tamper = lambda request, result: replace(result, lower_bound=5)
    for _ in range(2):
        bench(f"a.txt {EXACT} --reference-time-limit 20")
    [row] = rows_of(folder / "gaps.csv")
    assert (row["gap_to"], row["gap_percent"], len(runs.requests)) == ("bound", "60.0", 2)

    runs.tamper = lambda request, result: result
    bench(f"a.txt {EXACT} --reference-time-limit 30")
    [row] = rows_of(folder / "gaps.csv")
    assert (row["gap_to"], row["gap_percent"], len(runs.requests)) == ("optimal", "0.0", 3)
