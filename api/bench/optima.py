"""References from the method `prove`, kept as result files so that each optimum is proven once."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

from blockshop.bench.plan import Plan
from blockshop.bench.rows import BOUND, OPTIMAL, Reference
from blockshop.formats.files import write_text
from blockshop.formats.plans.json_reader import ResultFile
from blockshop.formats.plans.json_writer import to_json
from blockshop.hybrid.distributed.messages import Failure
from blockshop.hybrid.distributed.pools import Pool
from blockshop.hybrid.runtime.request import SolveRequest
from blockshop.instances.errors import InputError
from blockshop.instances.fingerprint import fingerprint
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import Result

_log = logging.getLogger("blockshop")


@dataclass(frozen=True)
class Optima:
    folder: Path
    seconds: float  # the time limit of each proof

    def prove(self, plan: Plan, pool: Pool) -> None:
        """Work on every shop that has no proof, and has not had this much time for one."""
        effort = replace(plan.effort, seconds=self.seconds, iterations=None)
        earlier: dict[SolveRequest, Result | None] = {}
        for shop in {fingerprint(shop): shop for shop in plan.shops.values()}.values():
            kept = self._load(shop, plan.objective)
            if kept is None or (kept.status != "optimal" and kept.seconds < round(self.seconds, 3)):
                goal, starts = Goal.of(plan.objective), (kept.schedule,) if kept else ()
                earlier[SolveRequest(shop, goal, "prove", effort, starts=starts)] = kept
        if earlier:
            _log.info("Optima to prove: %d, in up to %g s each.", len(earlier), self.seconds)
        for request, outcome in pool.run(earlier):
            name = request.instance.name
            if isinstance(outcome, Result):
                value, kind, _ = _reference(self._save(outcome, earlier[request]))
                found = "optimum" if kind == OPTIMAL else "no proof in time; lower bound"
                _log.info("%s: %s %s", name, found, value)
            elif isinstance(outcome, Failure):
                _log.error("error: %s has no new reference: %s", name, outcome.message)

    def references(self, plan: Plan) -> dict[str, Reference]:
        kept = {name: self._load(shop, plan.objective) for name, shop in plan.shops.items()}
        return {name: _reference(result) for name, result in kept.items() if result}

    def _path(self, shop: Instance, objective: Objective) -> Path:
        return self.folder / f"{fingerprint(shop)}.{objective}.json"

    def _load(self, shop: Instance, objective: Objective) -> Result | None:
        """A file that is missing, damaged or fails the checker counts for nothing."""
        try:
            kept = ResultFile.open(self._path(shop, objective)).load(shop)
        except InputError:
            return None
        fits = isinstance(kept, Result) and kept.objective is objective
        return (
            kept if isinstance(kept, Result) and fits and kept.lower_bound <= kept.value else None
        )

    def _save(self, result: Result, earlier: Result | None) -> Result:
        if earlier and result.lower_bound < earlier.lower_bound <= result.value:
            result = replace(result, lower_bound=earlier.lower_bound)
        if result.status != "optimal":  # CP-SAT may stop a moment early, yet it has had its time
            result = replace(result, seconds=max(result.seconds, self.seconds))
        write_text(self._path(result.instance, result.objective), to_json(result))
        return result


def _reference(result: Result) -> Reference:
    return Reference(result.lower_bound, OPTIMAL if result.status == "optimal" else BOUND)
