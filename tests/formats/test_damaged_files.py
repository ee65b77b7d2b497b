"""However a file is damaged, reading it gives a shop or an `InputError`."""

import json
import random
import re
from contextlib import suppress

import pytest

from blockshop import InputError, inspect
from support.shops import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::blockshop.InputWarning")

ROUNDS = 40
STEPS = """job,op,machine,min/pc,qty,status,pred,fixed start,after,unit,setup,no of machines
A,1,X|Y,2,3,done,,,,min,1,2
A,2,Z,4,3,open,1,,B,min,,1
B,1,Z,4,1,open,,0,,h,,1
"""
TIMES, ROUTES = ",O1,O2\nA,5,6\nB,7,8\n", ",O1,O2\nA,1,2\nB,2,1\n"
SHOPS = {
    "steps": {"a.csv": STEPS},
    "job rows": {"a.csv": "job,Saw (h),Mill,due\nA,5,6,9\nB,7,,9\n"},
    "machine rows": {"a.csv": "machine,J1,J2\nSaw,5,6\nMill,7,8\ndue,9,9\n"},
    "choices": {"a.csv": "job,op,X,Y\nA,1,5,\nA,2,,6\n"},
    "pairs": {"a.csv": "job,M1,T1,M2,T2\nA,X,5,Y,6\nB,Y,7,,\n"},
    "routes": {"a.csv": "job,route,times\nA,X>Y,5 6\nB,Y>X,7 8\n"},
    "timed routes": {"a.csv": "job,route\nA,X (5) > Y (6)\nB,Y (7)\n"},
    "two matrices": {"times.csv": TIMES, "routes.csv": ROUTES},
    "orders": {
        "orders.csv": "order,item,qty,due\n1,P,2,9\n2,Q,3,9\n",
        "routings.csv": "item,machine,min/pc\nP,X,5\nP,Y,6\nQ,X,7\n",
    },
    "numbers": {"a.txt": "instance a\n2 2\n0 5 1 6\n1 7 0 8\n"},
    "matrices": {"a.txt": "# jobs: 2\n# machines: 3\n5 6 7\n7 8 9\n1 2 3\n2 1 3\n"},
    "json pairs": {"a.json": json.dumps({"jobs": [[[0, 5], [[1, 6], [0, 7]]], [[1, 7]]]})},
    "json matrices": {
        "a.json": json.dumps({"times": [[5, 6]], "machines": [[0, [1]]], "dues": [9]})
    },
    "plant": {
        path.name: "".join(path.read_text().splitlines(keepends=True)[:8])
        for path in sorted((EXAMPLES / "paint_plant").iterdir())
    },
}
WORDS = [
    *(
        "",
        "0",
        "1",
        "-1",
        "1.5",
        "9" * 30,
        "x",
        "*",
        "-",
        "[]",
        "[[]]",
        "{}",
        "null",
        "#REF!",
        "\u00b2",
    ),
    *("\n", ",", "A", "X|", "1:30", "job", "Total", "done", "2027-03-23", "9999-12-31 23:00"),
]


def damaged(text, draw):
    parts = re.split(r"([,\n>\[\]])", text)
    for _ in range(draw.randint(1, 3)):
        parts[draw.randrange(len(parts))] = draw.choice([*WORDS, draw.choice(parts)])
    return "".join(parts[: draw.choice([None, None, None, draw.randrange(len(parts))])])


@pytest.mark.parametrize("name", SHOPS)
def test_a_shop_or_an_input_error(tmp_path, name):
    files, draw = SHOPS[name], random.Random(name)
    path = tmp_path if len(files) > 1 else tmp_path / next(iter(files))
    for file, text in files.items():
        (tmp_path / file).write_text(text, encoding="utf-8")
    assert inspect(path).instance.num_jobs > 0
    for file in draw.choices([*files], k=ROUNDS):
        (tmp_path / file).write_text(damaged(files[file], draw), encoding="utf-8")
        with suppress(InputError):
            assert "Layout" in str(inspect(path))
        (tmp_path / file).write_text(files[file], encoding="utf-8")
