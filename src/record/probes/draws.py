"""Tells whether the case may have drawn from a generator that `seed.py` has seeded."""

from __future__ import annotations

import pickle
import random
import sys


def main(seed: int) -> bool:
    seeder = vars(random._inst).get("golden_seeder")
    # What a forked process has drawn cannot be seen from here.
    if seeder is None or seeder.forks > 0:
        return True
    unused = random.Random(seed).getstate()
    if random.getstate() != unused or seeder.entropy.getstate() != unused:
        return True
    numpy = sys.modules.get("numpy.random")
    if numpy is None:
        return False
    now, at_start = (each.get_state(legacy=False) for each in (numpy, numpy.RandomState(seed)))
    return pickle.dumps(now) != pickle.dumps(at_start)
