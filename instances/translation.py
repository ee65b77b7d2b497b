"""From a shop's fields to its inner model. A feature that is only lags and holds ends here."""

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.features import Feature, features_through
from blockshop.instances.fields import ShopFields
from blockshop.instances.inner import (
    ALWAYS,
    END,
    POINTS_PER_STEP,
    START,
    Holds,
    InnerModel,
    LagKind,
    Lags,
    Options,
    point,
)
from blockshop.instances.rules import Rule
from blockshop.instances.setups import longest_changeovers

# Readers of the inner model refuse a shop with any other feature.
TRANSLATED = features_through(Feature.FROZEN_ORDER)


def translate(shop: ShopFields) -> InnerModel:
    return InnerModel(
        first_step=shop.first_step,
        job_of=shop.job_of,
        options=Options(
            shop.first_option,
            shop.step_of,
            shop.machine,
            shop.duration,
            shop.own_setup,
            shop.usable,
        ),
        earliest=_earliest(shop),
        latest=_latest(shop),
        lags=Lags.joined(_routes(shop), _precedences(shop)),
        machine_holds=_machine_holds(shop),
        pool_holds=_pool_holds(shop),
        capacity=shop.capacity,
        calendars=shop.calendars,
        changeovers=shop.changeover_table,
        longest_changeover=longest_changeovers(shop.changeovers),
        forbids_rings=shop.forbids_rings,
        permutation=shop.permutation,
    )


def _earliest(shop: ShopFields) -> IntArray:
    return np.column_stack([shop.setup_from, shop.not_before, shop.not_before]).ravel()


def _latest(shop: ShopFields) -> IntArray:
    latest = np.full((shop.num_steps, POINTS_PER_STEP), NEVER)
    latest[:, START] = np.where(shop.fixed_start >= 0, shop.fixed_start, NEVER)
    latest[shop.last_step, END] = shop.latest_end
    return latest.ravel()


def _routes(shop: ShopFields) -> Lags:
    """The least wait, the longest wait that all options share, and that of stricter options."""

    def longest(
        steps: IntArray, wait: IntArray, kind: IntArray | int, option: IntArray | int
    ) -> Lags:
        return Lags.on_clock(point(steps + 1, START), point(steps, END), -wait, kind, option)

    steps, first = np.flatnonzero(shop.steps_left), shop.first_option[:-1]
    loosest = np.maximum.reduceat(shop.longest_wait, first)
    is_rigid = np.logical_and.reduceat(shop.rule == Rule.NO_WAIT, first)
    limited = steps[loosest[steps] < NEVER]
    kind = np.where(is_rigid[limited], LagKind.NO_WAIT, LagKind.MAX_WAIT)
    stricter = np.flatnonzero(shop.longest_wait < loosest[shop.step_of])
    lags = Lags.joined(
        Lags.on_clock(
            point(steps, END), point(steps + 1, START), shop.min_wait[steps], LagKind.ROUTE
        ),
        longest(limited, loosest[limited], kind, ALWAYS),
        longest(shop.step_of[stricter], shop.longest_wait[stricter], LagKind.NO_WAIT, stricter),
    )
    return lags[np.argsort(np.minimum(lags.source, lags.target), kind="stable")]


def _precedences(shop: ShopFields) -> Lags:
    before, after = shop.precedences.T
    return Lags.on_clock(point(before, END), point(after, START), 0, LagKind.AFTER)


def _machine_holds(shop: ShopFields) -> Holds:
    """A blocking rule is the point at which the hold ends."""
    step, rule = shop.step_of, shop.rule
    two_ahead = (rule == Rule.RCB) & (shop.steps_left[step] > 1)
    blocks = (rule != Rule.NONE) & (rule != Rule.NO_WAIT)
    freeing = step + blocks + two_ahead
    end = np.where(two_ahead | (rule == Rule.RSB), point(freeing, START), point(freeing, END))
    family, option = shop.changeover_table.column, np.arange(len(step))
    return Holds(point(step, START), end, shop.machine, np.ones_like(step), family, option)


def _pool_holds(shop: ShopFields) -> Holds:
    step, pool, amount = shop.needs.T
    return Holds.of(point(step, START), point(step, END), pool, amount, 0, ALWAYS)
