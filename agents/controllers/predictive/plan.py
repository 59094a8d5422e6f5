"""The plan: the choice that costs least from the plant's present state to the horizon.

The costs ahead cover every level of the tank, so it can choose well wherever the plant turns out
to be.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ....sim.series import Floats, floats
from .backward import CostsAhead
from .commitments import members_of
from .cycle import Cycle
from .offers import Offers
from .problem import NEVER, PlanFailed, PlanningProblem
from .transitions import Changes, State

EARLY_SHARE = 0.3
"""A start is made early if bridging it would take more than this share of the stored heat."""
SAME_COST = 1e-4
"""Costs are alike if they differ by less than this share of a step's mean load in dearest heat."""
ROUGHLY_SAME_COST = 2e-3
"""The same where starts take time. Their costs are rough, so a finer share would gain nothing."""


class Situation(NamedTuple):
    """The plant at the instant of a choice. Units are places in the problem's curves."""

    step: int
    hours: float
    """The time to the end of that step."""
    load_kw: float
    stored_kwh: float
    on: frozenset[int]
    cold: frozenset[int]
    held: frozenset[int]
    """The units that cannot be stopped now."""
    unable: frozenset[int]
    bound_h: float
    """How much longer the timed unit must stay as it is."""
    notice_h: float = 0.0
    """How long before that instant a start can be made."""
    water_kwh: float = 0.0
    """The heat in pipes and units that carries a short lack."""


class Choice(NamedTuple):
    """The outputs that the plan chooses for the rest of a step."""

    outputs_kw: dict[int, float]
    cycle: Cycle | None
    too_much: bool
    """Whether the least outputs are more than the load and the tank take."""
    commitment: int | None
    """Its number, unless held or unable units have altered it."""
    end_kwh: float
    """The heat that it leaves in the tank."""
    worth_per_kwh: float
    """What one more kWh in the tank would save."""


class _Options(NamedTuple):
    """The commitments as they can be had now, with the held units and without the unable ones."""

    members: np.ndarray
    changes: Changes
    prices: Floats
    """Of the starts, and infinite for a commitment that has turned into another one."""
    altered: bool
    """Whether any has turned into a set that the plan does not have."""
    cycles: list[tuple[int, Cycle]]


class Plan:
    """The choices that follow from the least costs ahead."""

    def __init__(self, problem: PlanningProblem) -> None:
        self.problem = problem
        self._ahead = ahead = CostsAhead(problem)
        self.timer, self._levels, self._offers = ahead.timer, ahead.levels, ahead.offers
        self.cycled = {cycle.place for _, cycle in ahead.cycles}
        """The units that may go on and off within a step."""
        # The states' rows of levels are laid end to end, so that one interpolation reads them all.
        self._origins_kwh = (2 * problem.room_kwh or 1.0) * np.arange(len(ahead.states))[:, None]
        self._axis_kwh = (self._origins_kwh + ahead.levels).ravel()
        self._options: dict[Hashable, _Options] = {}

    def choose(self, now: Situation) -> Choice:
        """The outputs that cost least from here to the horizon."""
        problem, levels, step, hours = self.problem, self._levels, now.step, now.hours
        options, offers, row = self._options_in(now), self._offers, step
        if options.altered:
            offers, row = Offers(self._ahead.pieces, options.members, slice(step, step + 1)), 0
        bends_kw = offers.bends_kw[row]
        stored_kwh = max(problem.kept_kwh(now.stored_kwh, hours), -problem.reserve_kwh)
        reach_kw = problem.farthest_kw / 2
        load_kw = min(max(now.load_kw, -reach_kw), reach_kw)
        lowest_kw = min(max(-stored_kwh / hours, -problem.discharge_kw, -load_kw), 0.0)
        highest_kw = min(
            max(problem.room_kwh - stored_kwh, 0.0) / hours, problem.charge_kw, reach_kw
        )

        # What the tank takes, by commitment and case: nothing, what ends at a level, and the bends.
        net_kw = np.zeros((len(bends_kw), 1 + len(levels) + bends_kw.shape[1]))
        net_kw[:, 1 : 1 + len(levels)] = (levels - stored_kwh) / hours
        net_kw[:, 1 + len(levels) :] = bends_kw - load_kw
        np.minimum(np.maximum(net_kw, lowest_kw, out=net_kw), highest_kw, out=net_kw)
        hourly = offers.costs_in(row, net_kw + load_kw)
        cycled: dict[int, tuple[Cycle, np.ndarray]] = {}
        for number, cycle in options.cycles:
            if load_kw < bends_kw[number, 0]:
                at_min = bends_kw[number, 0], offers.bend_costs[row, number, 0]
                cycling = cycle.costs(step, floats(load_kw), net_kw[number], *at_min)
                cycled[number] = cycle, cycle.replaces(cycling, hourly[number])
                np.copyto(hourly[number], cycling, where=cycled[number][1])
        ahead, states = self._ahead.costs[step], self._states_after(now)
        origins_kwh = self._origins_kwh if states is None else self._origins_kwh[states]
        ends_kwh = net_kw * hours + stored_kwh
        within_kwh = np.maximum(ends_kwh, 0.0) if stored_kwh < 0 else ends_kwh
        costs = hourly * hours + np.interp(within_kwh + origins_kwh, self._axis_kwh, ahead.ravel())
        if stored_kwh < 0:
            # The reserve has been drawn on, and is made good before anything is stored.
            worths = [self._worth(ahead[state], 0.0) for state in states or range(len(ahead))]
            refill = 1.01 * problem.dearest if problem.backup_start_h else 0.0
            costs += (within_kwh - ends_kwh) * np.maximum(worths, refill)[:, None]

        costs += options.prices
        number, case = divmod(int(costs.argmin()), costs.shape[1])
        if not options.changes.is_easy(number, load_kw, now.stored_kwh, now.water_kwh):
            present = floats([load_kw]), floats([now.stored_kwh]), now.water_kwh
            changing = options.changes.costs(slice(step, step + 1), *present)[0, :, 0]
            costs += changing - options.changes.prices
            number, case = divmod(int(costs.argmin()), costs.shape[1])
        if not costs[number, case] < NEVER:
            raise PlanFailed("no choice has a cost that is a number")
        kw, end_kwh = now.load_kw + net_kw.item(number, case), ends_kwh.item(number, case)
        return Choice(
            offers.shares(row, number, kw),
            cycled[number][0] if number in cycled and cycled[number][1][case] else None,
            kw < bends_kw.item(number, 0) - 1e-8 * reach_kw,
            None if options.altered else number,
            end_kwh,
            self._worth(ahead[states[number] if states else number], end_kwh),
        )

    def lasts(self, now: Situation, choice: Choice, most_steps: int) -> tuple[int, float]:
        """The last step in which a choice is still the best, and the heat then left in the tank.

        It is still the best while it costs what the plan expects from there.
        """
        problem, number = self.problem, choice.commitment
        step, stored_kwh = now.step, choice.end_kwh
        if number is None or choice.cycle or self.timer.place is not None or stored_kwh < 0:
            return step, stored_kwh
        outputs_kw = choice.outputs_kw
        kw = sum(outputs_kw.values())
        share = ROUGHLY_SAME_COST if problem.backup_start_h else SAME_COST
        alike_per_h = share * problem.dearest * problem.typical_kw
        expected = self._read(self._ahead.costs, step, number, stored_kwh)
        for later in range(step + 1, min(step + most_steps, len(problem.hours))):
            hours, net_kw = problem.hours.item(later), kw - problem.load_kw.item(later)
            end_kwh = problem.kept_kwh(stored_kwh, hours) + net_kw * hours
            if not (
                0 <= end_kwh <= problem.room_kwh
                and -problem.discharge_kw <= net_kw <= problem.charge_kw
                and net_kw * (kw - now.load_kw) > 0
            ):
                break
            ahead = self._read(self._ahead.costs, later, number, end_kwh)
            cost = ahead + self._read(self._ahead.risks, step, number, stored_kwh)
            cost += hours * self._offers.cost_of(later, number, kw)
            if abs(cost - expected) > alike_per_h * hours:
                break
            if len(outputs_kw) > 1:
                shares = self._offers.shares(later, number, kw)
                if any(abs(shares[n] - was) > 1e-9 * kw for n, was in outputs_kw.items()):
                    break
            step, stored_kwh, expected = later, end_kwh, ahead
        return step, stored_kwh

    def _read(self, table: Floats, step: int, state: int, stored_kwh: float) -> float:
        place = stored_kwh / (self.problem.room_kwh or 1.0) * (len(self._levels) - 1)
        below = min(int(place), len(self._levels) - 2)
        low = table.item(step, state, below)
        return low + (place - below) * (table.item(step, state, below + 1) - low)

    def early_starts(self, now: Situation, choice: Choice, step: int, end_kwh: float) -> list[int]:
        """The units needed after a choice's last step, whose start would strain the tank."""
        problem, step = self.problem, step + 1
        if step == len(problem.hours) or not problem.backup_start_h:
            return []
        most_kw, load_kw = problem.most_kw[step].tolist(), problem.load_kw.item(step)
        on = frozenset(n for n in choice.outputs_kw if problem.curves[n].switched)
        if choice.cycle and choice.cycle.place not in now.on:
            on -= {choice.cycle.place}
        gap_kw = load_kw - sum([most_kw[n] for n in on])
        if gap_kw <= min(EARLY_SHARE * end_kwh / problem.backup_start_h, problem.discharge_kw):
            return []
        bound_h, timed = now.bound_h, self.timer.place
        if timed is not None and (timed in on) != (timed in now.on):
            unit = problem.curves[timed].spec
            bound_h = unit.min_on_h if timed in on else unit.min_off_h
        then = Situation(
            step,
            problem.hours.item(step),
            load_kw,
            end_kwh,
            on,
            now.cold,
            frozenset(),
            now.unable,
            bound_h - now.hours,
            problem.backup_start_h,
        )
        coming = self.choose(then)
        if coming.cycle and problem.room_kwh:
            return []  # its own marks start it
        needed = [n for n in coming.outputs_kw if n not in on and problem.curves[n].switched]
        return [n for n in needed if problem.units[n].idles or not coming.too_much]

    def _options_in(self, now: Situation) -> _Options:
        key = now.on, now.cold, now.held, now.unable, now.notice_h
        if key not in self._options:
            problem, planned = self.problem, self._ahead.commitments
            free = frozenset(np.flatnonzero(~problem.switched).tolist())
            had = [(commitment | now.held) - now.unable - free for commitment in planned]
            # Of the commitments that turn into the same set, the one nearest to it stands for it.
            nearest = sorted(range(len(had)), key=lambda n: -len(had[n] ^ planned[n]))
            kept = {had[n]: n for n in nearest}.values()
            members = members_of(problem, had)
            changes = Changes(
                problem, members_of(problem, [now.on]), members, now.cold, now.notice_h
            )
            prices = np.full(changes.prices.shape, np.inf)
            prices[list(kept)] = changes.prices[list(kept)]
            altered = any(had[n] != planned[n] for n in kept)
            cycles = [(n, cycle) for n, cycle in self._ahead.cycles if had[n] == planned[n]]
            self._options[key] = _Options(members, changes, prices, altered, cycles)
        return self._options[key]

    def _states_after(self, now: Situation) -> list[int] | None:
        """The state that each commitment leads to, or None if states and commitments are one."""
        timer, states = self.timer, []
        if timer.place is None:
            return None
        left = timer.steps(now.bound_h - now.hours)
        for number, commitment in enumerate(self._ahead.commitments):
            hold = timer.longest(commitment)
            stays = (timer.place in commitment) == (timer.place in now.on)
            states.append(self._ahead.states[State(number, min(hold, left) if stays else hold)])
        return states

    def _worth(self, ahead: Floats, stored_kwh: float) -> float:
        if len(ahead) == 1:
            return 0.0
        level_kwh = self._levels.item(1)
        below = min(max(int(stored_kwh / level_kwh), 0), len(ahead) - 2)
        return (ahead.item(below) - ahead.item(below + 1)) / level_kwh
