"""A kind of equipment that is written against the kernel, as version 1.0 showed it."""

import boilerhouse as bh
from boilerhouse.sim.agent import Agent
from boilerhouse.sim.layout import OnCircuit
from boilerhouse.sim.log import Role, Track
from boilerhouse.sim.sections import register
from boilerhouse.sim.series import DAY, HOUR, Steps
from boilerhouse.sim.spec import setting, spec


@spec
class Kiln(OnCircuit):
    """A timber kiln that dries one batch a day."""

    kw: float = setting("The heat that it draws.", unit="kW", above=0)
    batch_h: float = setting("How long a batch takes.", default=6.0, unit="h", above=0, at_most=24)

    def build(self, name, sim):
        KilnAgent(name, sim.circuit_of(self), self)


class KilnAgent(Agent):
    def __init__(self, name, circuit, kiln):
        track = Track(demand_kw=Role.FLOW, delivered_kw=Role.DELIVERED, unmet_kw=Role.FLOW)
        super().__init__(name, circuit.sim, "kiln", track, circuit=circuit.name)
        self.circuit, self.kw = circuit, 0.0
        mean_kw = kiln.kw * kiln.batch_h / 24
        self.forecast = Steps.constant(mean_kw, self.sim.calendar.duration_s)
        circuit.consumers.append(self)
        self.sim.env.process(self.life(kiln))

    def life(self, kiln):
        while True:
            self.draw(kiln.kw, "a batch is loaded")
            yield self.sim.env.timeout(kiln.batch_h * HOUR)
            self.draw(0.0, "the batch is dry")
            yield self.sim.env.timeout(DAY - kiln.batch_h * HOUR)

    def draw(self, kw, reason):
        self.circuit.change_demand(self.kw, kw)
        self.circuit.alert(self.log("batch", reason, kw=kw))
        self.kw = kw
        self.ration()

    def ration(self):
        share = self.circuit.share
        self.track.write(self.sim.now, self.kw, self.kw * share, self.kw * (1 - share))


register("kilns", Kiln, rank=40)

plant = {
    "kilns": {"oak": {"kw": 80}},
    "fuels": {"gas": {}},
    "boilers": {"main": {"fuel": "gas", "max_kw": 50}},
}
summary = bh.summarize(bh.simulate(bh.load(plant)))
assert round(summary.unmet_kwh) == (80 - 50) * 6 * 365
