"""Telling whether two instances pose the same problem."""

import hashlib
import json

from blockshop.instances.instance import Instance


def fingerprint(shop: Instance) -> str:
    """Changes with the shop's content and the rules in force, but not with its name."""
    facts = [shop.jobs, shop.machines, shop.scale.ticks, shop.forbids_rings, shop.permutation]
    digest = hashlib.sha256(json.dumps(facts).encode())
    routes = (shop.first_step, shop.first_option, shop.machine, shop.duration, shop.rule)
    for array in (*routes, shop.release, shop.due, shop.has_due, shop.weight):
        digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()[:20]
