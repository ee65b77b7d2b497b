from blockshop import Changes, Schedule
from support.replanning import plan_of, plant

SHOP = plant(
    {"A": "M 2", "B": "M 2", "C": "M 2", "D": "M 2 N 2"}, jobs={"A": {"due": 3}, "B": {"due": 0}}
)
PLAN = plan_of(A="M 0 2", B="M 2 4", C="M 4 6", D="M 6 8")


def changes(starts, last_option=3, plan=PLAN):
    return Changes.between(plan, Schedule(SHOP, [0, 1, 2, last_option], starts))


def test_a_shift_in_time_is_no_move():
    found = changes([2, 4, 6, 8])
    assert (found.moved, len(found.later), found.earlier_jobs) == ((), 4, ())
    assert [each.job for each in found.became_late] == ["A"]  # B was late before


def test_one_operation_that_jumps_the_queue_is_one_move():
    found = changes([2, 4, 6, 0])
    assert found.moved == (PLAN[3],)
    assert found.summary() == [
        "Became late: A.",
        "End later: A (+2), B (+2), C (+2).",
        "End earlier: D (-6).",
        "1 operation moved to another machine or place in the queue.",
    ]


def test_another_machine_is_a_move():
    assert changes([0, 2, 4, 6], last_option=4).moved == (PLAN[3],)


def test_new_and_cancelled_jobs_move_nothing():
    found = changes([0, 2, 4, 6], plan=plan_of(A="M 0 2", Gone="M 2 4", C="M 4 6", D="M 6 8"))
    assert (found.added, found.cancelled, found.moved, found.jobs) == (("B",), ("Gone",), (), ())
