"""The kernel cache and the clock, tried on a tiny package that each test writes and imports."""

import errno
import importlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from enum import IntEnum
from fractions import Fraction
from itertools import count
from pathlib import Path
from threading import Event
from types import SimpleNamespace

import numpy as np
import pytest
from numba.core import event

from blockshop.heuristics import clock
from blockshop.heuristics.kernels import compile_watch
from blockshop.heuristics.kernels.compiling import inner
from blockshop.heuristics.kernels.dependencies import describe_code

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

    def run_apart(self, prelude="", **environment):
        """The same from a new process, and what that wrote to standard error."""
        script = (
            f"import numba; {prelude}\n"
            "from toy import entry; print(entry.driver(), bool(entry.run.stats.cache_misses))"
        )
        ran = subprocess.run(
            [sys.executable, "-B", "-c", script],
            cwd=self.package.parent,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        assert ran.returncode == 0, ran.stderr
        return ran.stdout.strip(), ran.stderr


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


def test_a_slice_is_part_of_the_key(toy):
    """Python 3.14 keeps it as one constant."""
    toy.edit("entry", "advance(pair.low)", "advance(pair[0:][0])")
    assert toy.run() == (11, True)
    toy.edit("entry", "[0:]", "[1:]")
    assert toy.run() == (21, True)


def key_with(value):
    def function():
        return value

    return describe_code(inner(function))


@pytest.mark.parametrize(
    "make",
    [
        lambda n: slice(n, None),
        lambda n: (0, slice(None, n)),
        lambda n: range(n),
        lambda n: [np.arange(5000) == 2000 + n],
        lambda n: {"step": n},
        lambda n: {n},
        lambda n: Fraction(1, n),
        lambda n: SimpleNamespace(step=n, other=object()),
        lambda n: IntEnum("Level", {"LOW": n}, module="elsewhere").LOW,
    ],
)
def test_a_constant_of_any_type_is_part_of_the_key(make):
    first, same, other = make(1), make(1), make(3)
    assert key_with(first) == key_with(same) != key_with(other)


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


def test_a_compilation_pauses_only_the_runs_that_wait_for_it(toy, monkeypatch):
    entry, began, waits, release, clocks = toy.load(), Event(), Event(), Event(), []
    watch, start_waiting = compile_watch._watch, compile_watch._watch._start_waiting

    def note_waiting():
        start_waiting()
        if len(watch._waiting) == 2:
            waits.set()

    monkeypatch.setattr(watch, "_start_waiting", note_waiting)
    monkeypatch.setattr(clock, "perf_counter", count(int(clock.now()) + 1).__next__)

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
        return run_clock.now() < run_clock.now()

    with event.install_listener("numba:compile", Hold()), ThreadPoolExecutor(2) as threads:
        try:
            calls = [threads.submit(call, 1)]
            began.wait(60)
            calls.append(threads.submit(call, np.int32(2)))
            assert waits.wait(60)
            with clock.for_run():
                running = [is_running(each) for each in (*clocks, clock.current())]
        finally:
            release.set()
    assert running == [False, False, True]
    assert [each.result() for each in calls] == [2, 3]
    assert all(map(is_running, clocks))


# Each leaves Numba's own code working, as a release would.
RENAMED = {
    "a module": "del numba._dynfunc; import sys; sys.modules['numba._dynfunc'] = None",
    "what loading needs": "del numba.core.compiler.CompileResult._rebuild",
    "what compiling needs": "import types, numba.core.base; numba._dynfunc = types.ModuleType('')",
    "an option": "del numba.core.cpu._options_mixin.no_cfunc_wrapper",
}


@pytest.mark.parametrize("change", RENAMED)
def test_a_change_to_numbas_internals_costs_a_warning_and_no_result(toy, change):
    out, err = toy.run_apart(RENAMED[change])
    assert out == "11 True"
    assert err.count("\n") == 1 and "stock compiler and cache" in err


def test_the_stock_cache_serves_the_next_run(toy):
    assert [toy.run_apart(RENAMED["a module"])[0] for _ in range(2)] == ["11 True", "11 False"]
    assert len(list(toy.cache.glob("kernels/stock-*/*/*.nbc"))) == 1


def test_kernels_compile_where_the_jit_is_disabled_and_other_code_does_not(toy):
    toy.edit("callee", "factor * value", "factor * max(abs(value), 3)")
    toy.edit("entry", "def driver():", "def driver():\n    import numba\n    run(Pair(1, 2))")
    toy.edit("entry", "    return run(", "    assert numba.njit(driver) is driver\n    return run(")
    assert toy.run_apart(NUMBA_DISABLE_JIT="1") == ("11 True", "")
