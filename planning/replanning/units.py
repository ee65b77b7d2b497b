"""Which of several identical machines has run a step, when a table gives only its actual start."""

from dataclasses import replace

from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.instances.instance import Instance
from blockshop.planning.replanning.matching import EarlierPlan
from blockshop.planning.replanning.past import settle_past


def with_planned_units(shop: Instance, plan: EarlierPlan) -> Instance:
    """Take the plan's machines, unless the reader's guesses fit the past better."""
    option = shop.fixed_option.copy()
    for step in shop.guessed_machines:
        guessed, planned = (shop.groups[shop.machine[o]] for o in (option[step], plan.option[step]))
        if plan.option[step] >= 0 and planned is not None and planned == guessed:
            option[step] = plan.option[step]
    if (option == shop.fixed_option).all():
        return shop
    candidates = (replace(shop, fixed_option=option), shop)
    return min(candidates, key=lambda each: _corrections(each, plan))


def _corrections(shop: Instance, plan: EarlierPlan) -> int:
    try:
        return len(settle_past(shop, plan).notes)
    except (InputError, NoScheduleError):
        return shop.num_steps + 1
