"""Running the tasks in child processes, since Numba compiles on one thread at a time."""

import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from threading import Event

from blockshop.hybrid.distributed.processes import Children
from blockshop.hybrid.precompiling.tasks import Task
from blockshop.instances.errors import InputError


def run_tasks(tasks: Sequence[Task], workers: int, on_done: Callable[[Task], None]) -> None:
    """Run `tasks` in this many processes. The first failure, or Ctrl-C, ends them all."""
    children, stop, pool = Children(), Event(), ThreadPoolExecutor(workers)
    try:
        running = {
            pool.submit(children.ask, pickle.dumps(task.run), stop.is_set): task for task in tasks
        }
        for future in as_completed(running):
            task = running[future]
            if failure := pickle.loads(future.result()):
                context = "" if failure.bad_input else f"could not compile {task.name}: "
                raise InputError(context + failure.message)
            on_done(task)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
        children.close()
