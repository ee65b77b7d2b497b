"""The checker, with a module per feature.

It works from the table of rules and does its own calendar arithmetic. It uses none of the arcs that
the searches and the models share, so it can catch their mistakes.
"""

from blockshop.schedules.checker.checks import SUPPORTED, check_operations, find_faults
from blockshop.schedules.checker.verdict import Fault, Verdict

__all__ = ["SUPPORTED", "Fault", "Verdict", "check_operations", "find_faults"]
