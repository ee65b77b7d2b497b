"""Handing a result to the user: its files, and its summary or JSON."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from blockshop.cli.terminal import number, say, say_table, tell
from blockshop.instances.errors import InputError
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.outputs import require_output, write_output
from blockshop.schedules.result_file import to_json
from blockshop.schedules.results import Front, Result

STANDARD_OUTPUT = Path("-")
_MOST_NAMED_MACHINES = 12


def require_outputs(outputs: Sequence[Path], *inputs: Path) -> None:
    for path in outputs:
        if path != STANDARD_OUTPUT:
            if any(path.exists() and each.exists() and path.samefile(each) for each in inputs):
                raise InputError(f"{path}: the output would replace the input; choose another name")
            require_output(path)


def deliver(result: Result | Front, outputs: Sequence[Path]) -> None:
    """Write every file that can be written, even if one of them fails."""
    if result.interrupted:
        tell("Interrupted; this is the best so far.")
    failures = []
    for path in outputs:
        if path != STANDARD_OUTPUT:
            try:
                write_output(result, path)
            except InputError as error:
                failures.append(str(error))
    if STANDARD_OUTPUT in outputs:
        print(to_json(result), end="")
    else:
        say(describe_shop(result.instance))
        _say_result(result) if isinstance(result, Result) else _say_front(result)
    if failures:
        raise InputError("; ".join(failures))


def describe_shop(instance: Instance) -> str:
    flags = ["swaps allowed"] * instance.swap + ["one job order"] * instance.permutation
    flags += ["no swaps"] * instance.forbids_rings
    return (
        f"{instance.name}: {instance.num_jobs} jobs, {instance.num_machines} machines, "
        f"{instance.num_steps} steps; " + "; ".join([f"blocking {_rules(instance)}", *flags])
    )


def _rules(instance: Instance) -> str:
    if len(instance.rules_used) < 2 or instance.num_machines > _MOST_NAMED_MACHINES:
        return ", ".join(rule.label for rule in sorted(instance.rules_used)) or "none"
    by_machine = defaultdict(set)
    passing = instance.steps_left[instance.step_of] > 0
    for machine, rule in zip(instance.machine[passing], instance.rule[passing], strict=True):
        by_machine[int(machine)].add(Rule(rule).label)
    return ", ".join(
        f"{instance.machines[machine]}={'/'.join(sorted(rules))}"
        for machine, rules in sorted(by_machine.items())
    )


def describe_values(values: dict[str, float]) -> str:
    return ", ".join(f"{name} {number(value)}" for name, value in values.items())


def _say_result(result: Result) -> None:
    proof = f"lower bound {number(result.lower_bound)}, gap {result.gap:.1%}"
    say(
        f"{result.objective} {number(result.value)}: {result.status}"
        + ("" if result.status == "optimal" else f", {proof}")
        + f" ({result.method}, {result.seconds:.1f} s)"
    )
    others = {name: value for name, value in result.objectives.items() if name != result.objective}
    say(describe_values(others))


def _say_front(front: Front) -> None:
    proof = "proven complete" if front.complete else "not proven complete"
    say(f"front of {len(front)}, {proof} ({front.method}, {front.seconds:.1f} s)")
    say_table(["point", *front.objectives], [(k, *p) for k, p in enumerate(front.points, 1)])
