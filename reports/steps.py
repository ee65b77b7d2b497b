"""What the page and the work lists say about single steps."""

from collections import defaultdict

from blockshop.instances.instance import Instance
from blockshop.schedules.schedule import Schedule


def needs_in_words(instance: Instance) -> dict[int, str]:
    """By step, such as "2 Operators, 1 Crane"."""
    needs = defaultdict(list)
    for step, resource, amount in instance.needs.tolist():
        needs[step].append(f"{amount} {instance.resources[resource]}")
    return {step: ", ".join(each) for step, each in needs.items()}


def changeovers_in_words(schedule: Schedule) -> dict[int, str]:
    """By step that has a set-up, such as "Cola to Tonic"."""
    instance, words = schedule.instance, {}
    for steps in schedule.sequences if instance.has_setups else ():
        before = None
        for step in steps.tolist():
            family = instance.family_of[step]
            if schedule.setup[step]:
                words[step] = (
                    f"for {family}" if before in (None, family) else f"{before} to {family}"
                )
            before = family
    return words
