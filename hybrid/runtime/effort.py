"""How hard to search."""

import math
import os
from dataclasses import dataclass
from numbers import Real

from blockshop.instances.errors import InputError
from blockshop.instances.validation import whole_number

DEFAULT_SECONDS = 10.0
MAX_WORKERS = 256


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_WORKERS)


@dataclass(frozen=True)
class Effort:
    seconds: float
    iterations: int | None  # per worker
    workers: int
    seed: int

    @classmethod
    def of(
        cls, time_limit: float | None, iterations: int | None, workers: int | None, seed: int
    ) -> "Effort":
        """Validate the user's settings. Iterations without a time limit lift the default one."""
        if time_limit is None:
            time_limit = DEFAULT_SECONDS if iterations is None else math.inf
        elif not isinstance(time_limit, Real) or not 0 <= float(time_limit) < math.inf:
            raise InputError(f"the time limit must be 0 or more seconds, not {time_limit!r}")
        workers = usable_cores() if workers is None else workers
        return cls(
            float(time_limit),
            None if iterations is None else whole_number("number of iterations", iterations),
            whole_number("number of workers", workers, least=1, most=MAX_WORKERS),
            whole_number("seed", seed, most=2**63 - 1),
        )
