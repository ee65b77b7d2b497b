"""The kernel cache and the clock, tried on a tiny package that each test writes and imports."""

import errno
import importlib
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import numpy as np
import pytest
from numba.core import event

from blockshop.heuristics import clock
from blockshop.heuristics.kernels import compiling
from support.benches import wait_until

FILES = {
    "constants": "STEP = 1\nSHIFT = 0\n",
    "callee": """
from typing import NamedTuple
from blockshop.heuristics.kernels.compiling import inner
from toy import constants
from toy.constants import STEP

class Pair(NamedTuple):
    low: int
    high: int

@inner
def advance(value, factor=1):
    '''One step on.'''
    return factor * value + STEP + constants.SHIFT
""",
    "entry": """
from blockshop.heuristics.kernels.compiling import kernel
from toy.callee import Pair, advance

@kernel
def run(pair):
    return advance(pair.low)

def driver():
    return run(Pair(10, 20))
""",
}


class Toy:
    def __init__(self, folder):
        self.package, self.cache = folder / "toy", folder / "cache"
        self.package.mkdir()
        for name, text in FILES.items():
            (self.package / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        path = self.package / f"{name}.py"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]

    def load(self):
        self.forget()
        return importlib.import_module("toy.entry")

    def run(self):
        """The answer of a fresh import, and whether it had to be compiled."""
        entry = self.load()
        return entry.driver(), bool(entry.run.stats.cache_misses)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    toy = Toy(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(toy.cache))
    yield toy
    toy.forget()


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("constants", "STEP = 1", "STEP = 2", (12, True)),
        ("constants", "SHIFT = 0", "SHIFT = 5", (16, True)),
        ("callee", "+ STEP", "- STEP", (9, True)),
        ("callee", "factor=1", "factor=3", (31, True)),
        ("callee", "low: int\n    high", "high: int\n    low", (21, True)),
        ("callee", "One step on.", "Other words,\n    on two lines.", (11, False)),
        ("entry", "Pair(10, 20)", "Pair(30, 20)", (31, False)),
    ],
)
def test_an_edit_compiles_again_only_if_it_can_change_the_code(toy, name, old, new, expected):
    assert toy.run() == (11, True)
    toy.edit(name, old, new)
    assert toy.run() == expected


@pytest.mark.parametrize(
    "damage", [lambda data: data[:0], lambda data: data[:-99], lambda data: data[:-9] + bytes(9)]
)
def test_a_damaged_entry_is_compiled_again_and_replaced(toy, caplog, damage):
    toy.run()
    (entry,) = toy.cache.rglob("*.nbc")
    entry.write_bytes(damage(entry.read_bytes()))
    assert toy.run() == (11, True)
    assert "is damaged" in caplog.text
    assert toy.run() == (11, False)


def test_a_full_disk_gives_one_warning_and_leaves_no_file(toy, caplog, monkeypatch):
    def fill_up(path, data):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert [toy.run(), toy.run()] == [(11, True)] * 2
    assert caplog.text.count("every run compiles") == 1
    assert not [path for path in toy.cache.rglob("*") if path.is_file()]


def test_each_signature_has_its_own_file_so_that_two_writers_cannot_mix_them_up(toy):
    first, second = toy.load(), toy.load()
    assert (first.run(second.Pair(1, 2)), second.run(second.Pair(0.5, 2.0))) == (2, 1.5)
    third = toy.load()
    assert (third.run(third.Pair(0.5, 2.0)), third.run(third.Pair(1, 2))) == (1.5, 2)
    assert (len(list(toy.cache.rglob("*.nbc"))), third.run.stats.cache_misses) == (2, {})


def test_a_compilation_pauses_only_the_runs_that_wait_for_it(toy):
    entry, began, release, clocks = toy.load(), Event(), Event(), []

    class Hold(event.Listener):
        def on_start(self, _):
            began.set()
            release.wait(60)

        def on_end(self, _):
            pass

    @clock.for_run()
    def call(value):
        clocks.append(clock.current())
        return entry.run(entry.Pair(value, value))

    def is_running(run_clock):
        before = run_clock.now()
        Event().wait(0.002)
        return run_clock.now() > before

    with event.install_listener("numba:compile", Hold()), ThreadPoolExecutor(2) as threads:
        try:
            calls = [threads.submit(call, 1)]
            began.wait(60)
            calls.append(threads.submit(call, np.int32(2)))
            wait_until(lambda: len(compiling._watch._waiting) == 2)
            with clock.for_run():
                running = [is_running(each) for each in (*clocks, clock.current())]
        finally:
            release.set()
    assert running == [False, False, True]
    assert [each.result() for each in calls] == [2, 3]
    assert all(map(is_running, clocks))
