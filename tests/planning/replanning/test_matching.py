"""An earlier plan keeps its past when the plant has grown since."""

import pytest

import blockshop

EXACT = {"method": "exact", "workers": 1, "time_limit": 5}
STEPS = "job,machine,duration\nA,M,10\nA,N,30\nB,M,10\nB,N,30\nC,M,10\nC,N,30\n"


def work_before(result, now):
    works = (each for each in result.operations if each.end > each.start and each.start < now)
    return [(each.job, each.machine[0], each.start) for each in works]


@pytest.mark.filterwarnings("ignore:.*there is no such machine")
@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize(
    ("then", "today"), [("1,0", "1,1"), ("1,0", "1,2"), ("1,0", "2,0"), ("1,1", "2,1")]
)
def test_a_new_buffer_or_a_second_machine_leaves_the_past_alone(tmp_path, then, today, suffix):
    folder, saved = tmp_path / "plant", tmp_path / f"plan.{suffix}"
    folder.mkdir()
    (folder / "Steps.csv").write_text(STEPS)

    def shop(count_and_buffer):
        rows = f"name,blocking,count,buffer\nM,rsb,{count_and_buffer}\nN,none,1,0\n"
        (folder / "Machines.csv").write_text(rows)
        return blockshop.read(folder)

    plan = blockshop.solve(shop(then), **EXACT)
    blockshop.save(plan, saved)
    result = blockshop.replan(shop(today), saved, 45, **EXACT)
    assert work_before(result, 45) == work_before(plan, 45)
    assert (result.changes.notes, result.changes.moved) == ((), ())
