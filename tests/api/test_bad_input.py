"""Bad input gets one message and status 2, before any search starts."""

import pytest

from blockshop.hybrid.distributed import local_or_cluster as placing

SHOP = "2 3\n0 5 1 6 2 7\n2 1 0 2 1 3\n"
TABLE = "job,machine,duration,blocking\nA,X,1,\n"


@pytest.fixture(autouse=True)
def no_search(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(placing, "solve_request", lambda *_: pytest.fail("the search began"))


@pytest.mark.parametrize(
    ("name", "content", "options", "place", "cause"),
    [
        ("a.txt", SHOP[:16], [], "a.txt, line 2", "truncated"),
        ("a.txt", SHOP[:-3], [], "a.txt, line 3", "truncated"),
        ("a.fjs", "1 2\n2 1 1 5 2 1\n", [], "a.fjs, line 2", "truncated"),
        ("a.json", '{"jobs":\n[', [], "a.json, line 2", "not valid JSON"),
        ("a.csv", TABLE + "A,Y", [], "a.csv, line 3, column C", "the duration is missing"),
        ("a.txt", SHOP.replace("2 1 0", "9 1 0"), [], "a.txt, line 3", "unknown machine 9"),
        ("a.txt", SHOP.replace("6", "-6"), [], "a.txt, line 2", "negative"),
        ("a.txt", SHOP.replace("6", "six"), [], "a.txt, line 2", "'six' is not a whole number"),
        ("a.csv", TABLE + "A,Y,-6,", [], "a.csv, line 3, column C", "negative"),
        ("a.csv", TABLE + "A,Y,6,rbs", [], "a.csv, line 3, column D", "unknown blocking rule"),
        ("a.txt", SHOP.replace("7", "9" * 12), [], "a.txt, line 2", "overflow"),
        ("a.csv", TABLE + f"A,Y,{10**12},", [], "a.csv, line 3", "overflow"),
        ("a.txt", "999999999 2\n", [], "a.txt, line 1", "limit"),
        ("a.txt", " \n", [], "a.txt", "empty"),
        ("a.txt", SHOP, ["--blocking", "rbs"], "a.txt", "unknown blocking rule 'rbs'"),
        ("a.txt", SHOP, ["--blocking", "rsb,rsb,rsb,rsb"], "a.txt", "4 blocking rules"),
        ("a.csv", TABLE, ["--blocking", "Z=rsb"], "a.csv", "unknown machine 'Z'"),
        ("a.txt", SHOP, ["--output", "nowhere/plan.json"], "nowhere/plan.json", "cannot write"),
        ("a.txt", SHOP, ["--output", "plan.doc"], "plan.doc", "unknown kind of output"),
        ("a.csv", TABLE, ["--output", "a.csv"], "a.csv", "would replace the input"),
        ("a.csv", TABLE, ["--start", "a.csv"], "a.csv, line 1", "no column 'step' or 'start'"),
    ],
)
def test_one_message_and_status_two(cli, tmp_path, name, content, options, place, cause):
    (tmp_path / name).write_text(content)
    status, out, err = cli("solve", name, *options)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"error: {place}")
    assert cause in err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, content)]


def test_a_missing_file(cli):
    status, _, err = cli("solve", "absent.csv")
    assert status == 2
    assert err.startswith("error: absent.csv: cannot read the file")
