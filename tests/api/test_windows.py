"""What Windows does differently, simulated on any platform."""

import errno
import os
import pickle
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core

import blockshop
from blockshop.cli import app, paths
from blockshop.formats import shell
from blockshop.heuristics.kernels import cache
from blockshop.hybrid.distributed.processes import Children
from support.benches import CROSSING


@pytest.fixture(autouse=True)
def windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.txt", "b[1].txt", "rcb-plan.xlsx"):
        Path(name).write_text(CROSSING)
    for module in (paths, shell):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32"))


def test_an_output_that_is_open_in_excel_is_refused_before_the_search(cli, monkeypatch):
    def deny(path, *arguments, open=os.open):
        if Path(path).name == "rcb-plan.xlsx":
            raise PermissionError(errno.EACCES, "Permission denied")
        return open(path, *arguments)

    monkeypatch.setattr(os, "open", deny)
    monkeypatch.setattr(blockshop, "solve", lambda *_, **__: pytest.fail("the search began"))
    ran = cli("solve", "a.txt", "-o", "rcb-plan.xlsx")
    assert ran.status == 2
    assert "rcb-plan.xlsx: cannot write the file: it is open in another program" in ran.err


def test_a_rule_is_no_wildcard(monkeypatch, capsys):
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    command = "blockshop solve a.* --blocking rcb* --method exact --time-limit 0"
    monkeypatch.setattr("sys.argv", command.split())
    assert app.run() == 0
    assert "blocking rcb*" in capsys.readouterr().out


def test_wildcards_are_expanded_in_inputs_alone(cli):
    everything = [Path("a.txt"), Path("b[1].txt"), Path("b[1].txt"), Path("c*")]
    assert paths.expanded([Path("*.txt"), Path("b[1].*"), Path("c*")], False) == everything
    assert paths.expanded([Path("*.txt")], True) == [Path("*.txt")]
    assert "2 files match" in cli("inspect", "*.txt").err


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\plans\März.csv", r"C:\plans\März.csv"),
        ("job=Order no", '"job=Order no"'),
        ("R&D's", '"R&D\'s"'),
        ('machine=12" saw', '"machine=12"" saw"'),
        ("my plant\\", '"my plant\\\\"'),
        ("", '""'),
    ],
)
def test_words_are_quoted_for_cmd(word, quoted):
    assert shell.join_words(word) == quoted


def test_suggested_commands_are_quoted_for_cmd(cli):
    assert 'blockshop solve "my shop.csv" --output' in cli("template", "my shop.csv").out
    Path("odd.csv").write_text("work order,order no,machine,time\nW1,A,X,1\nW2,A,Y,2")
    assert '--column "job=order no"' in cli("inspect", "odd.csv").err


def test_the_cache_tries_its_folder_without_tempfile(tmp_path, monkeypatch):
    """Where writing is denied, `tempfile` takes that for a clash of names and goes on trying."""

    def deny(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: pytest.fail("it would hang"))
    monkeypatch.setattr(Path, "touch", deny)
    with pytest.raises(blockshop.InputError, match="Permission denied"):
        cache.require_writable()


def test_a_child_does_not_wait_on_standard_input():
    """While it did, loading NumPy would hang."""
    code = "import os, stat; assert not stat.S_ISFIFO(os.fstat(0).st_mode)"
    with closing(Children()) as children:
        reply = children.ask(pickle.dumps(partial(exec, code)), lambda: False)
    assert pickle.loads(reply) is None
