"""A schedule's row of values, one per criterion, from the jobs' completion times."""

from blockshop.heuristics.kernels.compiling import inner
from blockshop.heuristics.kernels.costs import CostModel, objective_values
from blockshop.instances.arrays import IntArray


@inner
def measure(model: CostModel, completion: IntArray, row: IntArray) -> None:
    """Fill `row` with the criteria of `model`, given each job's `completion`."""
    values = objective_values(model, completion)
    for column in range(len(row)):
        row[column] = values[model.kinds[column]]
