"""The examples' whole years, each simulated once for all the tests that only read it."""

from functools import cache

import boilerhouse as bh


@cache
def year(example):
    return bh.simulate(bh.load(example))
