"""The simulation: SimPy processes, and one settlement of the circuits after each instant.

Between two instants every heat flow is constant. At an instant, in this order:

1. Inputs. Every process that is due runs, and touches the circuits that it affects.
2. Requests. Touched circuits ask their links for heat, downstream first.
3. Settlement. Each touched circuit, upstream first, asks its controller, runs its heat units,
   balances its store, logs what is unmet or dumped, and schedules the next crossing. If a link
   gives other than was expected, the requests are made again before the next circuit settles.
"""

from collections import Counter
from heapq import heappop
from math import inf, nextafter

from .agent import Agent
from .circuit import Circuit
from .errors import InputError, SimulationError
from .layout import Layout, OnCircuit
from .log import Event
from .ports import Settler
from .series import DAY
from .timeline import Timeline

SETTLEMENTS_A_SECOND = 500
SETTLEMENTS_A_DAY = 100_000
"""Beyond either limit, plus an allowance for each agent, the plant is held to chatter."""
WATCH_EVERY = 100


class Undecided(Exception):
    """A controller's way to say that its answer must come from outside the simulation."""


class Simulation:
    """One run of a plant: its clock, its agents, its log, and the loop that settles them."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.calendar = layout.calendar
        self.now = 0.0
        """Seconds from the start."""
        self.env = Timeline(self)
        self.events: list[Event] = []
        self.agents: dict[str, Agent] = {}
        self.circuits: dict[str, Circuit] = {}
        self.unsettled: list[int] = []
        """A heap of the ranks of the circuits that wait for settlement."""
        self.ask_again = False
        """Whether a settlement has made the requests of this instant stale."""
        self.waiting: Settler | None = None
        """The settler whose controller is `Undecided`."""
        self._settlers: list[Settler] = []
        self._linked = False
        self._settlements = 0
        self._watch_at = WATCH_EVERY
        self._second = (0.0, 0)
        self._day = (0.0, 0)

    def enter(self, agent: Agent) -> None:
        if self.agents.setdefault(agent.name, agent) is not agent:
            raise InputError(f'two agents are named "{agent.name}"; rename one of them')

    def circuit_of(self, equipment: OnCircuit) -> Circuit:
        return self.circuits[self.layout.circuit_of(equipment)]

    def catch_up(self) -> None:
        """Run the processes that are due now, such as a unit that was just asked to start."""
        self.env.run_due()

    def run(self) -> None:
        """Simulate the period. After an error the tracks are good up to ``now``."""
        try:
            self.begin()
            self.advance()
        finally:
            self.finish()

    def begin(self) -> None:
        """Prepare the circuits, and run the processes of the first instant."""
        circuits = self._upstream_first()
        self._linked = any(one.feeds or one.inlets or one.before_settlement for one in circuits)
        self._settlers = [circuit.settler for circuit in circuits]
        for settler in self._settlers:
            settler.prepare()
        self.catch_up()
        self.ask_again = self._linked

    def advance(self, until_s: float = inf) -> None:
        """Settle every instant up to ``until_s`` and that one too, or else up to the end.

        It returns sooner, with `waiting` set, if a controller raises `Undecided`.
        """
        settlers, linked, settlements = self._settlers, self._linked, self._settlements
        queue, run_due, unsettled = self.env.queue, self.env.run_due, self.unsettled
        end_s = self.calendar.duration_s
        stop_s = nextafter(until_s, inf) if until_s < end_s else end_s
        settler = None
        try:
            while True:
                while unsettled:
                    if self.ask_again:
                        self._request(settlers)
                    settler = settlers[heappop(unsettled)]
                    settlements += 1
                    settler.settle()
                    if settlements >= self._watch_at:
                        self._watch_for_chatter(settlements)
                now, _, number, first = queue[0]
                if now >= stop_s:
                    break
                self.now = now
                if callable(first):  # most instants have just one call, and need no loop
                    heappop(queue)
                    first(number)
                if queue[0][0] <= now:
                    run_due()
                self.ask_again = linked
        except Undecided:
            self.waiting = settler
            return
        finally:
            self._settlements = settlements
        if until_s >= end_s:
            self.now = end_s
        elif until_s > self.now:
            self.now, self.ask_again = until_s, linked

    def resume(self) -> None:
        """Complete the settlement that waits. Its controller is asked again, and must answer."""
        settler, self.waiting = self.waiting, None
        if settler is not None:
            settler.resume()
            if self._settlements >= self._watch_at:
                self._watch_for_chatter(self._settlements)

    def finish(self) -> None:
        """Bring every track up to ``now``."""
        for agent in self.agents.values():
            agent.finish()

    def _upstream_first(self) -> list[Circuit]:
        """Each circuit after those that feed it, and these in the order in which it asks them."""
        feeding = {inlet.from_circuit for one in self.circuits.values() for inlet in one.inlets}
        waiting = [one for name, one in sorted(self.circuits.items())[::-1] if name not in feeding]
        ranks: dict[Circuit, int] = {}
        while waiting:
            sources = (self.circuits[i.from_circuit] for i in waiting[-1].inlets if i.from_circuit)
            source = next((one for one in sources if one not in ranks), None)
            if source is None:
                ranks[waiting.pop()] = len(ranks)
            else:
                waiting.append(source)
        for circuit, rank in ranks.items():
            circuit.rank = rank
            self.unsettled.append(rank)
        return list(ranks)

    def _request(self, settlers: list[Settler]) -> None:
        """A request touches only circuits upstream, which join those still to be asked."""
        unsettled = self.unsettled
        self.ask_again = False
        if len(settlers) == 1:
            settlers[0].request()
            return
        ranks, known = sorted(unsettled), len(unsettled)
        while ranks:
            rank = ranks.pop()
            settlers[rank].request()
            if len(unsettled) != known:
                ranks, known = sorted(unsettled), len(unsettled)
                del ranks[ranks.index(rank) :]

    def _watch_for_chatter(self, settlements: int) -> None:
        self._watch_at = settlements + WATCH_EVERY
        if self.now - self._second[0] >= 1:
            self._second = (self.now, settlements)
        if self.now - self._day[0] >= DAY:
            self._day = (self.now, settlements)
        if settlements - self._second[1] >= SETTLEMENTS_A_SECOND + 10 * len(self.agents):
            raise self._chatter("without time advancing")
        limit = SETTLEMENTS_A_DAY + 500 * len(self.agents)
        if settlements - self._day[1] >= limit:
            raise self._chatter(f"more than {limit:,} times in a day")

    def _chatter(self, how: str) -> SimulationError:
        recent = [event for event in self.events[-200:] if self.now - event.time_s < DAY]
        modes = [event for event in recent if event.event == "mode"][-50:]
        name = Counter(event.agent for event in modes).most_common(1)[0][0] if modes else None
        names = sorted({event.numbers["mode"] for event in modes if event.agent == name})
        if len(names) > 1:
            what = f"{name} switches between the modes {', '.join(names)}"
        else:
            busy = Counter(event.agent for event in recent).most_common(3)
            what = f"the plant ({', '.join(agent for agent, _ in busy)}) switches"
        return SimulationError(
            f"chatter at {self.calendar.format_time(self.now)}: {what} {how}. Set the switching "
            "levels further apart, enlarge the tank, or give the boiler a min_on_h or min_off_h."
        )
