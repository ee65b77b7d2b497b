"""The options `epsilon` and `weights`."""

import json

import pytest

from blockshop import InputError, InputWarning, pareto, read, solve

BOTH = "total-completion,max-lateness"
# The best orders of these three jobs give the points (5, 2), (5.5, 1) and (6.5, 0.5).
SHOP = "job,machine,duration,due\na,M,0.5,9\nb,M,1,9\nc,M,1.5,1\n"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "shop.csv").write_text(SHOP)
    return tmp_path / "shop.csv"


@pytest.fixture(params=["flexible-tabu", "rule-tabu"])
def points(request, file):
    def run(method, objectives=BOTH, **options):
        method, options = f"{request.param}-{method}", options | {"patience": 30}
        return pareto(read(file), objectives, method=method, iterations=999, options=options).points

    return run


@pytest.mark.parametrize(
    ("epsilon", "expected"),
    [
        (9, [(5, 2)]),
        (2, [(5.5, 1)]),  # the bound is strict
        (1.01, [(5.5, 1)]),
        ([2.5, 1], [(5, 2), (6.5, 0.5)]),
        ("2.5,1", [(5, 2), (6.5, 0.5)]),
    ],
)
def test_each_bound_gives_the_best_schedule_below_it(points, epsilon, expected):
    assert points("epsilon", epsilon=epsilon) == expected


def test_a_bound_that_is_missed_is_not_passed_over(points):
    with pytest.warns(InputWarning, match="max-lateness below -3; the nearest has"):
        assert len(points("epsilon", epsilon=-3)) == 1


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ((1, 0), [(5, 2)]),
        ("0.5,0.5", [(5.5, 1)]),
        ([[1, 0], [0.01, 0.99]], [(5, 2), (6.5, 0.5)]),
    ],
)
def test_each_weight_vector_gives_its_best_schedule(points, weights, expected):
    assert points("weighted", weights=weights) == expected


def test_weights_apply_to_the_users_units(file):
    file.write_text("job,machine,duration,due\na,M,0.5,9\nc,M,1,1\n")
    options = {"weights": (1, 1), "patience": 30}
    settings = {"method": "rule-tabu-weighted", "iterations": 99, "options": options}
    assert pareto(read(file), "total-completion,tardy-jobs", **settings).points == [(2.5, 0)]


@pytest.mark.parametrize("weights", [1, (1, 2, 3), (0, 0), (-1, 2), "a,b", (1, 1e999), [[1, 0], 1]])
def test_bad_weights_are_refused(points, weights):
    with pytest.raises(InputError, match="option 'weights'"):
        points("weighted", weights=weights)


@pytest.mark.parametrize("epsilon", ["", "nan", True, None, [[1]]])
def test_bad_bounds_are_refused(points, epsilon):
    with pytest.raises(InputError, match="option 'epsilon' takes finite numbers"):
        points("epsilon", epsilon=epsilon)


@pytest.mark.parametrize(("method", "option"), [("epsilon", "epsilon"), ("weighted", "weights")])
def test_one_objective_takes_neither(file, method, option):
    with pytest.raises(InputError, match="'pareto'"):
        solve(
            read(file), objective="max-lateness", method=f"rule-tabu-{method}", options={option: 1}
        )


def test_the_command_line_takes_numbers_with_commas(cli, file):
    method = "--method", "rule-tabu-weighted", "--option", "weights=0.5,0.5"
    ran = cli("pareto", file, "--objectives", BOTH, *method, "--iterations", 99, "-o", "-")
    assert len(json.loads(ran.out)["front"]) == 1
