"""A year of 15-minute steps against the bare loop, by `start` and as a Gymnasium environment."""

from functools import partial
from importlib.util import find_spec

import boilerhouse as bh
import numpy as np
from bare import BILLUND, in_loops

LIMIT = 400


def stepped(scenario: bh.Scenario) -> None:
    """A decision that changes at every step, with the totals read after each."""
    plant, cost = bh.start(scenario), 0.0
    while not plant.done:
        view = plant.view
        kw = view.load_kw + (0.5 - view.fill) * view.lead.max_kw
        plant.step(bh.Decision("mine", {view.lead.name: kw}), seconds=900)
        cost = plant.totals.cost
    assert cost and plant.finish()


def as_environment(scenario: bh.Scenario) -> None:
    """The same rule, on the default observations with their forecasts."""
    env = bh.gym_env(scenario)
    fill = env.observation_names.index("fill")
    (observation, _), over = env.reset(), False
    while not over:
        observation, _, _, over, _ = env.step(np.array([1 - observation[fill]]))


def main() -> None:
    name = str(BILLUND) if BILLUND.is_file() else "district"
    scenario = bh.load(name)
    for work in (stepped, as_environment)[: 2 if find_spec("gymnasium") else 1]:
        loops = in_loops(partial(work, scenario), 2)
        print(f"{scenario.name}, {work.__name__}: {loops:.0f} bare loops (limit {LIMIT})")


if __name__ == "__main__":
    main()
