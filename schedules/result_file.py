"""The JSON file that holds a result or a front."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from blockshop.instances.errors import InputError, located
from blockshop.instances.formats.document import (
    field,
    instance_from_document,
    instance_to_document,
    require_format,
)
from blockshop.instances.formats.files import parse_json, read_text
from blockshop.instances.instance import Instance
from blockshop.schedules.checker import Fault, Verdict, check_operations
from blockshop.schedules.objectives import parse_objective
from blockshop.schedules.results import Front, Milestone, Result
from blockshop.schedules.schedule import Operation, Schedule

FORMAT = 1


def to_json(result: Result | Front) -> str:
    instance = result.instance
    rules = [rule.label for rule in instance.machine_rules]
    document: dict[str, Any] = {"format": FORMAT, "status": result.status}
    if isinstance(result, Result):
        document |= {"objective": result.objective, "lower_bound": result.lower_bound}
    else:
        document |= {"front_objectives": result.objectives, "complete": result.complete}
    document |= {
        "method": result.method,
        "seed": result.seed,
        "seconds": round(result.seconds, 3),
        "interrupted": result.interrupted,
        "rules": {
            "blocking": rules[0] if len(set(rules)) == 1 else rules,
            "swap": instance.swap,
            "permutation": instance.permutation,
        },
    }
    if isinstance(result, Result):
        document |= _schedule_record(result.schedule) | {"trace": result.trace}
    else:
        document["front"] = [_schedule_record(schedule) for schedule in result]
    document["instance"] = instance_to_document(instance)
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write_json(result: Result | Front, path: Path) -> None:
    path.write_text(to_json(result), encoding="utf-8")


def _schedule_record(schedule: Schedule) -> dict[str, Any]:
    operations = [operation._asdict() for operation in schedule.operations]
    return {"objectives": schedule.objectives, "operations": operations}


class Claim(NamedTuple):
    """A schedule as a file states it, not yet checked."""

    operations: list[Operation]
    objectives: dict[str, Any]

    def check(self, instance: Instance) -> Verdict:
        verdict = check_operations(instance, self.operations)
        values = verdict.schedule.objectives if verdict.schedule else {}
        faults = tuple(
            Fault("objective", f"{name} is {values[name]}, not {claimed}")
            for name, claimed in self.objectives.items()
            if name in values and claimed != values[name]
        )
        return Verdict(faults) if faults else verdict


@dataclass(frozen=True)
class ResultFile:
    path: Path
    document: dict[str, Any]

    @classmethod
    def open(cls, path: Path) -> "ResultFile":
        document = parse_json(read_text(path), path)
        with located(path):
            require_format(document, FORMAT)
        return cls(path, document)

    @property
    def is_front(self) -> bool:
        return "front" in self.document

    def claims(self) -> list[Claim]:
        with located(self.path):
            records = field(self.document, "front", list) if self.is_front else [self.document]
            if not records:
                raise InputError("the front is empty")
            return [_claim(record) for record in records]

    def load(self, instance: Instance | None = None) -> Result | Front:
        """The checked result, for the shop that the file carries unless another is given."""
        claims = self.claims()
        with located(self.path):
            if instance is None:
                record = field(self.document, "instance", dict)
                instance = instance_from_document(record, self.path.stem)
            schedules = tuple(require_feasible(claim.check(instance)) for claim in claims)
            return self._front(schedules) if self.is_front else self._result(schedules[0])

    def _run(self) -> dict[str, Any]:
        return {
            "method": field(self.document, "method", str, "unknown"),
            "seed": field(self.document, "seed", int, 0),
            "seconds": _number(self.document.get("seconds", 0.0), "seconds"),
            "interrupted": field(self.document, "interrupted", bool, False),
        }

    def _result(self, schedule: Schedule) -> Result:
        name = field(self.document, "objective", str, "makespan")
        trace = field(self.document, "trace", list, [])
        if not all(isinstance(entry, list) and len(entry) == 3 for entry in trace):
            raise InputError("'trace' must list [seconds, value, lower bound] entries")
        return Result(
            schedule=schedule,
            objective=parse_objective(name, schedule.instance),
            lower_bound=_number(self.document.get("lower_bound"), "lower_bound"),
            trace=tuple(Milestone(*(_number(x, "trace") for x in entry)) for entry in trace),
            **self._run(),
        )

    def _front(self, schedules: tuple[Schedule, ...]) -> Front:
        names = field(self.document, "front_objectives", list)
        return Front(
            schedules=schedules,
            objectives=tuple(parse_objective(name, schedules[0].instance) for name in names),
            complete=field(self.document, "complete", bool, False),
            **self._run(),
        )


def require_feasible(verdict: Verdict) -> Schedule:
    if verdict.schedule is None:
        more = f" (and {len(verdict.faults) - 1} more faults)" if len(verdict.faults) > 1 else ""
        raise InputError(f"the schedule does not fit the shop: {verdict.faults[0]}{more}")
    return verdict.schedule


def _claim(record: Any) -> Claim:
    operations = []
    for number, entry in enumerate(field(record, "operations", list), 1):
        try:
            operations.append(_operation(entry))
        except InputError as error:
            raise InputError(f"operation {number}: {error}") from None
    return Claim(operations, field(record, "objectives", dict, {}))


def _operation(entry: Any) -> Operation:
    return Operation(
        str(field(entry, "job", object)),
        field(entry, "step", int),
        str(field(entry, "machine", object)),
        _number(entry.get("start"), "start"),
        _number(entry.get("end"), "end"),
        None if entry.get("freed") is None else _number(entry["freed"], "freed"),
    )


def _number(value: object, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < math.inf:
        raise InputError(f"{key!r} must be a number, not {value!r:.40}")
    return value
