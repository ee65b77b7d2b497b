"""Running a search for a command, and handing its result to the user: files first, then text."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from blockshop.cli.summary import say_summary
from blockshop.cli.terminal import emit, live_progress, tell
from blockshop.formats.files import require_writable
from blockshop.formats.plans.json_writer import to_json
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.results.outputs import require_output, write_output
from blockshop.schedules.results import Front, Result

STANDARD_OUTPUT = Path("-")
_MOST_NOTES = 10


def require_outputs(outputs: Sequence[Path], *inputs: Path) -> None:
    """Refuse, before any search, outputs that cannot be written or would harm an input."""
    for path in outputs:
        if path != STANDARD_OUTPUT:
            require_output(path)
            for each in inputs:
                if _is_same(path, each):
                    raise InputError(
                        f"{path}: the output would replace the input; choose another name"
                    )
                if path.suffix.lower() == ".csv" and _is_same(path.parent, each):
                    raise InputError(
                        f"{path}: the output would become a table of the shop in that folder; "
                        "choose another folder"
                    )


def search_and_deliver(
    search: Callable[..., Result | Front], outputs: Sequence[Path], *inputs: Path
) -> None:
    """Call `search` with a `progress` and a `checkpoint`, and deliver what it finds."""
    require_outputs(outputs, *inputs)
    checkpoint = _checkpoint_for(outputs, inputs)
    try:
        with live_progress() as progress:
            result = search(progress=progress, checkpoint=checkpoint)
    except NoScheduleError as error:
        if STANDARD_OUTPUT in outputs:
            report = {"status": error.status, "message": str(error), "conflict": error.conflict}
            emit(json.dumps(report) + "\n")
        raise
    deliver(result, outputs, checkpoint)


def deliver(
    result: Result | Front, outputs: Sequence[Path], checkpoint: Path | None = None
) -> None:
    """Write every file that can be written, even if one of them fails.

    The checkpoint is removed once all of them are there.
    """
    failures = []
    for path in outputs:
        if path != STANDARD_OUTPUT:
            try:
                write_output(result, path)
            except InputError as error:
                failures.append(str(error))
    if checkpoint and not failures:
        with suppress(OSError):
            checkpoint.unlink()
    if result.interrupted:
        tell("Interrupted; this is the best so far.")
    _tell_notes(result.changes.notes if isinstance(result, Result) and result.changes else ())
    try:
        emit(to_json(result)) if STANDARD_OUTPUT in outputs else say_summary(result)
    except InputError as error:
        failures.append(str(error))
    if failures:
        raise InputError("; ".join(failures))


def _tell_notes(notes: Sequence[str]) -> None:
    for note in notes[:_MOST_NOTES]:
        tell(f"note: {note}")
    if len(notes) > _MOST_NOTES:
        tell(f"note: and {len(notes) - _MOST_NOTES} more such; the result file lists them all")


def _checkpoint_for(outputs: Sequence[Path], inputs: Sequence[Path]) -> Path | None:
    """NAME.partial.json beside the first file, unless the command needs that name itself."""
    files = [path for path in outputs if path != STANDARD_OUTPUT]
    if not files:
        return None
    checkpoint = files[0].with_suffix(".partial.json")
    if any(_is_same(checkpoint, path) for path in (*files, *inputs)):
        return None
    try:
        require_writable(checkpoint)
    except InputError as error:
        tell(f"warning: {error}; the search goes on without a checkpoint")
        return None
    return checkpoint


def _is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return first.resolve() == second.resolve()
