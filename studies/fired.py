"""A boiler as the bound sees it: when it can fire, and the least that its heat can cost."""

from collections.abc import Sequence
from itertools import takewhile, zip_longest

import numpy as np

from ..agents.boiler import BoilerAgent
from ..agents.fuel import Market, market_name
from ..agents.outages import failure_spans, planned_spans
from ..agents.schedule import overlapping
from ..sim.series import HOUR, Floats, Steps, add, combine, floats
from .fuel_envelope import least_fuel, most_fuel, most_idle_fuel_kw
from .least_cost import Piece


class Fired:
    def __init__(self, agent: BoilerAgent) -> None:
        self.spec = boiler = agent.spec
        sim, end_s = agent.sim, agent.sim.calendar.duration_s
        market = sim.agents[market_name(agent.fuel)]
        assert isinstance(market, Market)
        self.prices = market.prices
        spans = planned_spans(boiler.planned_outages, sim.calendar)
        if boiler.failure_every_h:
            failures = failure_spans(boiler.failure_every_h, boiler.repair_h, agent.stream("fail"))
            spans += takewhile(lambda span: span[0] < end_s, failures)
        down_s = floats(spans).reshape(-1, 2)
        self.down = overlapping(down_s, end_s)
        # A fire that an outage puts out still gives heat while it dies.
        self.out = overlapping(down_s + floats([boiler.burn_out_h * HOUR, 0.0]), end_s)
        self.series = self.prices, self.down, self.out
        """What must not change within a step."""

    def pieces(self, edges_s: Floats) -> list[Piece]:
        price = self.prices.at(edges_s[:-1])
        hours = np.diff(edges_s) / HOUR * (self.out.at(edges_s[:-1]) == 0)
        least = zip(*least_fuel(self.spec), strict=True)
        most = zip(*most_fuel(self.spec), strict=True) if price.min() < 0 else ()
        return [
            Piece(
                hours * np.where(price < 0, up[0], low[0]),
                price * np.where(price < 0, up[1], low[1]),
            )
            for low, up in zip_longest(least, most, fillvalue=(0.0, 0.0))
        ]

    def idle_cost(self, edges_s: Floats) -> float:
        """The least that the fuel which gives no heat can cost."""
        boiler, price = self.spec, self.prices.at(edges_s[:-1])
        kept_warm = (self.down.at(edges_s[:-1]) == 0) & (boiler.cold_after_h is None)
        fuel_kw = np.where(
            price < 0, most_idle_fuel_kw(boiler), boiler.standing_loss_kw * kept_warm
        )
        return float((price * fuel_kw) @ np.diff(edges_s)) / HOUR


def regular_output(boilers: Sequence[Fired], duration_s: float) -> Steps:
    """The kW of all that are in service. A reserve is so only while another boiler is down."""
    any_down = add([boiler.down for boiler in boilers], duration_s)
    outputs = [
        combine(
            lambda down, others, boiler=boiler.spec: (
                boiler.max_kw * ((down == 0) & ((others > 0) | (not boiler.reserve)))
            ),
            boiler.down,
            any_down,
        )
        for boiler in boilers
    ]
    return add(outputs, duration_s)
