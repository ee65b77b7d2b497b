import os
from typing import NamedTuple

import pytest
from hypothesis import settings

from blockshop.cli.app import run
from blockshop.heuristics.initial import starting

# Compiled code does not check indexes unless it is told to.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run a command in this process."""

    def invoke(*arguments):
        status = run([str(argument) for argument in arguments])
        return Ran(status, *capsys.readouterr())

    return invoke


@pytest.fixture
def poor_start(monkeypatch):
    """Start from appended jobs. Fitted ones can leave a search nothing to gain."""
    monkeypatch.setattr(starting, "fit_jobs", starting.append_jobs)
