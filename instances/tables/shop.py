"""A shop from a table."""

import csv
import io
from pathlib import Path

from blockshop.instances.builder import Builder
from blockshop.instances.errors import InputError, located
from blockshop.instances.files import decode
from blockshop.instances.instance import Instance


def read_table(data: bytes, path: Path) -> Instance:
    shop = Builder(path.stem)
    jobs: dict[str, dict[int, list[dict[str, str]]]] = {}
    rows = csv.DictReader(io.StringIO(decode(data, path), newline=""))
    with located(path):
        try:
            for row in rows:
                shop.add_machine(row["machine"])
                step = int(row.get("step") or rows.line_num)
                jobs.setdefault(row["job"], {}).setdefault(step, []).append(row)
            for name, steps in jobs.items():
                own = [row for step in steps.values() for row in step]
                keys = ("release", "due", "weight")
                job = shop.add_job(name, **{k: int(r[k]) for r in own for k in keys if r.get(k)})
                for _, step_rows in sorted(steps.items()):
                    rules = {r["machine"]: r["blocking"] for r in step_rows if r.get("blocking")}
                    durations = {r["machine"]: int(r["duration"]) for r in step_rows}
                    shared = dict.fromkeys(durations, next(iter(rules.values()))) if rules else {}
                    job.add_step(durations, blocking=shared | rules)
        except (KeyError, ValueError) as error:
            raise InputError(f"line {rows.line_num}: {error}") from None
        return shop.build()
