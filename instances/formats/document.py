"""blockshop's own JSON format for instances, in both directions."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, TypeVar

from blockshop.instances.builder import Builder, whole_number
from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.instance import MACHINE_RULE, Instance
from blockshop.instances.rules import Rule
from blockshop.instances.time_scale import TimeScale, parse_unit

FORMAT = 1

T = TypeVar("T")

_KINDS = {list: "a list", dict: "an object", str: "text", bool: "true or false"}


def field(record: object, key: str, kind: type[T], default: T | None = None) -> T:
    """One typed field of a JSON object; without a default it is required."""
    if not isinstance(record, dict):
        raise InputError(f"expected an object with {key!r}")
    value = record.get(key)
    if value is None and default is None:
        raise InputError(f"{key!r} is missing")
    value = default if value is None else value
    if not isinstance(value, kind):
        raise InputError(f"{key!r} must be {_KINDS.get(kind, 'a whole number')}, not {value!r:.40}")
    return value


def require_format(document: object, newest: int) -> None:
    version = field(document, "format", int, newest)
    if not 1 <= version <= newest:
        raise InputError(f"the file has format {version}; this blockshop reads up to {newest}")


def instance_from_document(document: Any, name: str) -> Instance:
    require_format(document, FORMAT)
    _require_known(document, "format name time swap permutation machines jobs")
    with located("time"):
        scale = _scale(field(document, "time", dict, {}))
    shop = Builder(field(document, "name", str, name), scale)
    declared = set()
    for number, machine in enumerate(field(document, "machines", list, []), 1):
        with located(f"machine {number}"):
            _require_known(machine, "name blocking")
            declared.add(field(machine, "name", str))
            shop.add_machine(machine["name"], blocking=field(machine, "blocking", str, "none"))
    for number, record in enumerate(field(document, "jobs", list), 1):
        with located(f"entry {number} of 'jobs'"):
            _add_job(shop, record, declared)
    return shop.build(
        swap=field(document, "swap", bool, False),
        permutation=field(document, "permutation", bool, False),
    )


def _add_job(shop: Builder, record: Any, declared: set[str]) -> None:
    _require_known(record, "name release due weight steps")
    job = shop.add_job(**{key: value for key, value in record.items() if key != "steps"})
    for step in field(record, "steps", list):
        _require_known(step, "machines blocking")
        durations = field(step, "machines", dict)
        for machine in durations.keys() - declared if declared else ():
            raise unknown("machine", machine, sorted(declared))
        job.add_step(durations, blocking=step.get("blocking"))


def _require_known(record: object, keys: str) -> None:
    if not isinstance(record, dict):
        raise InputError(f"expected an object, not {record!r:.40}")
    for key in record.keys() - keys.split():
        raise unknown("key", key, keys.split())


def _scale(record: Mapping[str, Any]) -> TimeScale:
    _require_known(record, "ticks unit origin")
    origin = field(record, "origin", str, "")
    try:
        moment = datetime.fromisoformat(origin) if origin else None
    except ValueError:
        raise InputError(f"the origin {origin!r} is not an ISO date") from None
    ticks = whole_number("number of ticks", record.get("ticks", 1), least=1)
    unit = field(record, "unit", str, "")
    return TimeScale(ticks, parse_unit(unit) if unit else None, moment)


def instance_to_document(instance: Instance) -> dict[str, Any]:
    scale = instance.scale
    steps = _step_records(instance)
    first = instance.first_step.tolist()
    return {
        "format": FORMAT,
        "name": instance.name,
        "time": {
            "ticks": scale.ticks,
            "unit": scale.unit,
            "origin": scale.origin.isoformat() if scale.origin else None,
        },
        "swap": instance.swap,
        "permutation": instance.permutation,
        "machines": [
            {"name": name, "blocking": rule.label}
            for name, rule in zip(instance.machines, instance.machine_rules, strict=True)
        ],
        "jobs": [
            {
                "name": name,
                "release": int(instance.release[job]),
                "due": int(instance.due[job]) if instance.has_due[job] else None,
                "weight": int(instance.weight[job]),
                "steps": steps[first[job] : first[job + 1]],
            }
            for job, name in enumerate(instance.jobs)
        ],
    }


def _step_records(instance: Instance) -> list[dict[str, Any]]:
    steps: list[dict[str, Any]] = [{"machines": {}} for _ in range(instance.num_steps)]
    columns = (instance.step_of, instance.machine, instance.duration, instance.own_rule)
    for step, machine, duration, rule in zip(*(c.tolist() for c in columns), strict=True):
        name = instance.machines[machine]
        steps[step]["machines"][name] = duration
        if rule != MACHINE_RULE:
            steps[step].setdefault("blocking", {})[name] = Rule(rule).label
    return steps
