"""The command `compile`."""

from itertools import count
from pathlib import Path
from time import monotonic
from typing import Annotated

import typer

from blockshop.cli import options
from blockshop.cli.shop_options import ShopOptions
from blockshop.cli.terminal import say, tell
from blockshop.instances.errors import InputError


def compile(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE]...", help="Compile only what these shops need.", show_default=False
        ),
    ] = None,
    *,
    workers: Annotated[
        int | None, options.option("Processes; all usable cores by default.", metavar="N")
    ] = None,
    shop: ShopOptions,
) -> None:
    """Compile the searches ahead of time, so that no later run has to."""
    from blockshop.heuristics.kernels.cache import cache_folder, require_writable
    from blockshop.hybrid.precompiling.running import run_tasks
    from blockshop.hybrid.precompiling.tasks import all_tasks, tasks_for
    from blockshop.hybrid.runtime.effort import Effort

    if not files and shop != ShopOptions():
        raise InputError("the options for reading a shop need a FILE")
    began, effort = monotonic(), Effort.of(None, None, workers, 0)
    tasks = tasks_for([shop.read(file) for file in files]) if files else all_tasks()
    require_writable()
    folder, done = cache_folder(), count(1)
    before = set(folder.rglob("*.nbc"))
    tell(f"Compiling into {folder}")
    run_tasks(tasks, effort.workers, lambda task: tell(f"[{next(done)}/{len(tasks)}] {task.name}"))
    new = len(set(folder.rglob("*.nbc")) - before)
    say(f"Compiled {new} new kernel{'s' * (new != 1)} in {monotonic() - began:.0f} s: {folder}")
