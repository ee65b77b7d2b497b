import pytest

from support.benches import CROSSING, InProcess


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in a folder of its own, with the shops a.txt and b.txt."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.txt").write_text(CROSSING)
    (tmp_path / "b.txt").write_text("3 2\n0 2 1 2\n1 2 0 2\n0 1 1 1\n")
    return tmp_path


@pytest.fixture
def runs(monkeypatch):
    return InProcess(monkeypatch)


@pytest.fixture
def bench(cli, runs):
    """`blockshop bench`, by default with `exact` under `rsb` into gaps.csv."""

    def invoke(arguments=""):
        words = arguments.split()
        defaults = {"--methods": "exact", "--blocking": "rsb", "--workers": 1, "-o": "gaps.csv"}
        unset = [word for pair in defaults.items() if pair[0] not in words for word in pair]
        return cli("bench", *words, *unset)

    return invoke
