"""Running a search for a command, and handing its result to the user: files first, then text."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from blockshop.cli.paths import is_same, require_apart
from blockshop.cli.summary import say_summary
from blockshop.cli.terminal import emit, live_progress, tell
from blockshop.formats.files import require_writable
from blockshop.formats.plans.json_writer import to_json
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.results.outputs import require_output, write_output
from blockshop.results.rescue import Writer, rescue, write_or_rescue
from blockshop.schedules.results import Front, Result

STANDARD_OUTPUT = Path("-")
_MOST_NOTES = 10


def require_outputs(outputs: Sequence[Path], *inputs: Path) -> None:
    """Refuse, before any search, outputs that cannot be written or would harm an input."""
    for path in outputs:
        if path != STANDARD_OUTPUT:
            require_output(path)
            require_apart(path, *inputs)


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
    write = partial(write_output, result)
    failures = write_files(write, outputs)
    if checkpoint and not failures:
        with suppress(OSError):
            checkpoint.unlink()
    if result.interrupted:
        tell("Interrupted; this is the best so far.")
    _tell_notes(result.notes if isinstance(result, Result) else ())
    if STANDARD_OUTPUT in outputs:
        failures += print_json(write, to_json(result))
    else:
        say_summary(result)
    if failures:
        raise InputError("; ".join(failures))


def write_files(write: Writer, outputs: Sequence[Path]) -> list[str]:
    """Write each file, under another name if need be. Return a message for each that failed."""
    files = (path for path in outputs if path != STANDARD_OUTPUT)
    return [failure for path in files if (failure := write_or_rescue(write, path))]


def print_json(write: Writer, document: str) -> list[str]:
    """Print the document. If that fails, save it to a file and return a message."""
    try:
        emit(document)
    except InputError as error:
        return [f"{error}; {rescue(write, Path('result.json'))}"]
    return []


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
    if any(is_same(checkpoint, path) for path in (*files, *inputs)):
        return None
    try:
        require_apart(checkpoint, *inputs)
        require_writable(checkpoint)
    except InputError as error:
        tell(f"warning: {error}; the search goes on without a checkpoint")
        return None
    return checkpoint
