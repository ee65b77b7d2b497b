"""The memory that the annealing kernel needs for one window."""
import numpy as np

from blockshop.heuristics.blocking.annealing import LINKS, Lookout, Walk, anneal
from blockshop.heuristics.blocking.insertion import BRANCH, LEVEL, Sums, Tree
from blockshop.heuristics.blocking.paths import path_matrix
from blockshop.heuristics.blocking.slots import Slots, slot_type
from blockshop.heuristics.blocking.windows import Shop, Window
from blockshop.heuristics.costs import COSTS, CostModel
from blockshop.heuristics.randomness import RandomState
from blockshop.heuristics.worker import NO_FRONT

P = dict(a=.8,b=1,blink=0.005, nodes=40, most=3, least=2, near=0.5, t0=0.5, t1=0.12, cycles=1, window=400, wt0=.4, wt1=.03)
_NOTHING = np.zeros(0, np.int64)
_NO_LOOKOUT = Lookout(CostModel(_NOTHING, _NOTHING, _NOTHING, np.zeros(0), _NOTHING), _NOTHING, NO_FRONT)


class Annealer:
    """Anneals a window from the state that its graph has."""

    def __init__(
        self,
        shop: Shop,
        window: Window,
        cell: type[np.signedinteger],
        random: RandomState,
        model: CostModel | None,
    ) -> None:
        graph = window.graph
        jobs, steps = len(graph.first_step) - 1, graph.num_steps
        longest_job = int(np.diff(graph.first_step).max())
        self.window = window
        self.walk = Walk(
            np.zeros(1, COSTS),
            *(np.zeros(size, np.int64) for size in (steps, steps + 1, jobs, jobs)),
            np.zeros(steps, LINKS),
            *(np.zeros(steps, np.int64) for _ in range(2)),
            min(int(P["most"]), jobs),
            np.array([P["near"], min(P["least"], jobs), P.get("a",0), P.get("b",0), P.get("c",0)] + [0.0]*15),
        )
        # A machine has one slot more than it has steps.
        crowd = (np.bincount(graph.options["machine"]) + 1)[graph.options["machine"]]
        per_step = np.add.reduceat(crowd, graph.first_option[:-1])
        capacity = int(np.add.reduceat(per_step, graph.first_step[:-1]).max()) + 1
        self._slots = Slots(
            np.zeros(capacity, slot_type(shop.time)),
            *(np.zeros(len(graph.options), np.int64) for _ in range(2)),
            np.zeros((capacity, np.diff(graph.first_option).max()), np.int64),
            window.work_from,
        )
        branches = np.zeros((longest_job, per_step.max()), BRANCH)
        self._tree = Tree(np.zeros(longest_job, LEVEL), branches, random, P["blink"], int(P["nodes"]))
        self._paths = path_matrix(steps, cell)
        self._sums = None
        if model is not None:
            self._sums = Sums(
                model,
                np.zeros((longest_job + 1, jobs + 1), np.int64),
                *(np.zeros(jobs, np.int64) for _ in range(2)),
                window.ends_inside,
            )
        self.restart()

    def restart(self) -> None:
        """Go on from the graph as it has just been arranged."""
        self.walk.order[:] = self.window.graph.order
        self.walk.costs[0] = (np.inf, np.inf)

    @property
    def best_cost(self) -> float:
        return float(self.walk.costs[0]["best"])

    def run(self, temperature: float, iterations: int, lookout: Lookout = _NO_LOOKOUT) -> int:
        graph, walk = self.window.graph, self.walk
        return anneal(
            graph, walk, self._slots, self._tree, self._paths, self._sums, lookout, temperature, iterations
        )
