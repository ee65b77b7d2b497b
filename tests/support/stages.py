"""Random lines with parallel machines at each stage."""

import random

from blockshop import Builder


def drawn_stages(seed, jobs, stages, uneven=False, least=1):
    """If `uneven`, machines differ in speed, and jobs skip stages and cannot use every machine."""
    draw, shop = random.Random(seed), Builder()
    machines = [[f"S{stage}-{k}" for k in range(draw.randint(1, 4))] for stage in range(stages)]
    for _ in range(jobs):
        job = shop.add_job(release=draw.choice([0, 0, 30]), due=draw.randrange(20 * jobs))
        for stage, names in enumerate(machines):
            if not uneven:
                job.add_step(dict.fromkeys(names, draw.randint(least, 40)))
            elif stage == 1 or draw.random() < 0.8:
                eligible = draw.sample(names, draw.randint(1, len(names)))
                job.add_step({name: draw.randint(least, 40) for name in eligible})
    return shop.build()
