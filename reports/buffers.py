"""The answer of `what_if` as JSON and as CSV."""

import json
from pathlib import Path

from blockshop.hybrid.what_if import WhatIf
from blockshop.instances.formats.files import replacing
from blockshop.reports.tables import Value, write_rows

FORMAT = 1

_COLUMNS = ("machine", "value", "gain", "at_least", "at_most", "status")


def buffers_json(answer: WhatIf) -> str:
    base = answer.base
    document = {
        "format": FORMAT,
        "objective": base.objective,
        "base": {"value": base.value, "lower_bound": base.lower_bound, "status": base.status},
        "noise": answer.noise,
        "buffers": [{key: getattr(each, key) for key in _COLUMNS} for each in answer.buffers],
        "untried": answer.untried,
        "method": base.method,
        "seed": base.seed,
        "seconds": round(base.seconds, 3),
        "interrupted": answer.interrupted,
    }
    return json.dumps(document, indent=1) + "\n"


def write_buffers(answer: WhatIf, path: Path) -> None:
    with replacing(path) as scratch:
        if path.suffix.lower() == ".json":
            scratch.write_text(buffers_json(answer), encoding="utf-8")
        else:
            base: list[Value] = [answer.base.objective, answer.base.value]
            rows = ([*(getattr(each, key) for key in _COLUMNS), *base] for each in answer.buffers)
            write_rows(scratch, [*_COLUMNS, "objective", "base_value"], rows)
