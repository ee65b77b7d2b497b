from dataclasses import replace

import blockshop
from blockshop.bench.summary import summary_table


def test_the_summary_gives_the_range_of_the_seeds_mean_gaps(runs):
    shop = blockshop.read("a.txt")
    finished = blockshop.benchmark([shop], "exact", workers=1)
    assert "by seed %" not in summary_table(finished)[0]

    # Shop c lacks a gap for one seed, so it would make the seeds differ by itself.
    gaps = {"a": (1, 3), "b": (2, 6), "c": (50, None)}
    rows = tuple(
        replace(finished.rows[0], instance=name, seed=seed, gap_percent=gap)
        for name, by_seed in gaps.items()
        for seed, gap in enumerate(by_seed)
    )
    seeded = replace(finished, rows=rows)
    header, [line], _ = summary_table(seeded)
    assert seeded.summary[0].seed_gaps == (1.5, 4.5)
    assert line[header.index("by seed %")] == "1.50..4.50"
