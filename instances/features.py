"""What a shop may use.

A shop lists its features, and each method, bound and writer lists those that it supports. Whatever
is not listed is refused, so a new feature can never be ignored silently.
"""

from collections.abc import Set
from enum import StrEnum
from typing import Protocol

from blockshop.instances.arrays import NEVER
from blockshop.instances.errors import InputError
from blockshop.instances.fields import ShopFields
from blockshop.instances.rules import Rule


class Feature(StrEnum):
    """The values are the words that messages use."""

    BLOCKING = "blocking rules"
    NO_WAIT = "no-wait steps"
    MACHINE_CHOICE = "a choice of machines"
    PERMUTATION = "one job order (--permutation)"
    RELEASES = "release times"
    SETUPS = "set-up times"
    MIN_WAITS = "least waits"
    MAX_WAITS = "longest waits"
    STEP_RELEASES = "releases of single steps"
    ASSEMBLY = "steps that wait for other jobs"
    CALENDARS = "closed periods"
    RESOURCES = "resources"
    LATEST_ENDS = "latest ends"
    FIXED_STEPS = "fixed steps"
    NOW = "a present time ('now')"
    FROZEN_ORDER = "a frozen order"


# These sets are spelt out, so that a new feature joins none by accident.
CLASSIC = frozenset(
    {
        Feature.BLOCKING,
        Feature.NO_WAIT,
        Feature.MACHINE_CHOICE,
        Feature.PERMUTATION,
        Feature.RELEASES,
    }
)
# These only make a step wait longer for another, so they only lengthen arcs.
LAGS = frozenset({Feature.SETUPS, Feature.MIN_WAITS, Feature.NOW})
PLANT = CLASSIC | {
    Feature.SETUPS,
    Feature.MIN_WAITS,
    Feature.MAX_WAITS,
    Feature.STEP_RELEASES,
    Feature.ASSEMBLY,
    Feature.CALENDARS,
    Feature.RESOURCES,
    Feature.LATEST_ENDS,
    Feature.FIXED_STEPS,
    Feature.NOW,
    Feature.FROZEN_ORDER,
}


def features_of(shop: ShopFields) -> frozenset[Feature]:
    used: dict[Feature, object] = {
        Feature.BLOCKING: shop.rules_used - {Rule.NONE, Rule.NO_WAIT},
        Feature.NO_WAIT: Rule.NO_WAIT in shop.rules_used,
        Feature.MACHINE_CHOICE: shop.is_flexible,
        Feature.PERMUTATION: shop.permutation,
        Feature.RELEASES: shop.release.any(),
        Feature.SETUPS: shop.has_setups,
        Feature.MIN_WAITS: shop.min_wait.any(),
        Feature.MAX_WAITS: (shop.max_wait < NEVER).any(),
        Feature.STEP_RELEASES: shop.step_release.any(),
        Feature.ASSEMBLY: len(shop.after),
        Feature.CALENDARS: any(shop.calendars),
        Feature.RESOURCES: len(shop.needs),
        Feature.LATEST_ENDS: (shop.latest_end < NEVER).any(),
        Feature.FIXED_STEPS: (shop.fixed_option >= 0).any(),
        Feature.NOW: shop.now,
        Feature.FROZEN_ORDER: len(shop.frozen),
    }
    return frozenset(feature for feature in Feature if used[feature])


class HasFeatures(Protocol):
    @property
    def features(self) -> frozenset[Feature]: ...


def unsupported(shop: HasFeatures, supported: Set[Feature]) -> list[Feature]:
    """The shop's features that are not among `supported`."""
    return [feature for feature in Feature if feature in shop.features - supported]


def require_supported(shop: HasFeatures, supported: Set[Feature], who: str) -> None:
    if missing := unsupported(shop, supported):
        raise InputError(f"{who} does not support {', '.join(missing)}")
