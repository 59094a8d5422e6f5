"""`size_tank`: the tank with the greatest NPV that keeps the contract (Labidi et al. 2013)."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ...agents.generators.spec import Unit
from ...analysis.economics import not_counted
from ...analysis.economics.annuity import discount_factors
from ...analysis.economics.budget import RUNNING
from ...analysis.economics.costs import budget
from ...analysis.economics.terms import Economics, economics_of
from ...analysis.figures.consumption import Consumption
from ...scenarios.paths import path_of
from ...scenarios.plant import simulate
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError, suggest
from ...sim.layout import OnCircuit
from ...sim.series import Floats
from ..running.cells import RunRequest, Source, StudyRun, result_of, scenario_of
from ..running.comfort import with_comfort
from ..running.demand import with_more_demand
from ..running.folder import Folder
from ..running.grid import Values, is_number, values_of
from ..running.result import saved
from ..running.runner import Progress, Runner, one_line
from ..searching.axes import Axis, range_axis, round_step, size_axis
from ..searching.trials import Limit, Trial, limits_of
from .resizing import chosen, leads, resized
from .result import Sizing
from .study import prepared
from .trials import trial_of

RULES_L_PER_KW = (10, 20, 50)
"""Labidi et al. give 10 to 20 for the United Kingdom and 50 for Australia."""

GROWTH_LEVELS = 4
"""A growing demand is simulated in this many years, and the years between are interpolated."""


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class TankSizing(Sizing):
    """The result of sizing one tank.

    Its trials also have ``volume_m3``, ``tank_cost``, ``saving``, ``payback_years``,
    ``steady_gain``, ``gain``, ``npv`` and ``last_year_coverage``.
    """

    tank: str
    demand_growth: float
    without: Trial
    """The plant with no tank, against which the gain is counted."""
    with_more_demand: dict[float, Trial]
    """The best tank again, by the share of demand that is added from the first year on."""

    def trial_name(self, trial: Trial) -> str:
        return f"{self.size_texts(trial)[0]} m³"

    def size_texts(self, trial: Trial) -> list[str]:
        return [f"{volume:,.6g}" for volume in trial.set.values()]

    @property
    def cost_is_known(self) -> bool:
        """A tank's price alone tells nothing of its gain."""
        return not super().is_unknown(self.without, "cost.operating")

    def is_unknown(self, trial: Trial, key: str) -> bool:
        if trial.error or not trial["volume_m3"]:
            return super().is_unknown(trial, key)
        if key == "payback_years":
            return self.is_unknown(trial, "tank_cost") or not self.cost_is_known
        if key == "tank_cost":
            unbought = not_counted.only(trial.cell.left_out(), ["capital"])
            return not trial[key] and any(one["agent"] == self.tank for one in unbought)
        if key in ("saving", "gain", "npv") and not self.cost_is_known:
            return True
        return super().is_unknown(trial, key)

    def _finding(self, best: Trial) -> str:
        money, years, payback = self.money_text, self.terms.years, best["payback_years"]
        if not best["volume_m3"]:
            cost = "cost and interest" if self.terms.discount_rate else "cost"
            return (
                f"It is best to have no tank: none that was tried earns its {cost} "
                f"in {years} years."
            )
        price = f"costs {money(best['tank_cost'])}"
        price = "has no price and counts as free" if self.is_unknown(best, "tank_cost") else price
        text = (
            f"The best tank has {self.trial_name(best)}. It {price}, "
            f"saves {money(best['saving'])} a year, "
            + (f"pays back in {payback:.1f} years, " if payback else "")
            + f"and {'gains' if best['gain'] >= 0 else 'loses'} {money(abs(best['gain']))} "
            f"in {years} years"
        )
        if gain_changes(best):
            text += f" ({money(best['steady_gain'])} at today's prices and demand)"
        if self.terms.discount_rate:
            text += f". Its net present value is {money(best['npv'])}"
        return (
            f"{text}. The renewable coverage goes from "
            f"{self.without['renewable_coverage']:.1%} to {best['renewable_coverage']:.1%}."
        )

    def _more_notes(self) -> Iterator[str]:
        yield from super()._more_notes()
        best = self.nearest
        if (unmet := self.without["unmet_share"] - best["unmet_share"]) > 0.001:
            yield (
                f"With no tank, a further {unmet:.2%} of the demand goes unmet. The tank pays "
                "for the fuel of that heat, so its gain is understated."
            )
        drawn_kwh = -best["stored_change_kwh"]
        worth = drawn_kwh * best["cost.fuel"] / (best["produced_kwh"] or 1.0)
        if abs(worth) > 0.01 * abs(best["saving"] * best["economics.simulated_years"]) > 0:
            yield (
                f"The tank ends with {abs(drawn_kwh):,.0f} kWh {'less' if worth > 0 else 'more'} "
                f"than it starts with, which {'flatters' if worth > 0 else 'lowers'} its saving "
                f"by about {abs(worth):,.0f}. Set its initial_fill nearer to the fill at the end."
            )

    def to_dict(self) -> dict[str, Any]:
        more = self.with_more_demand.items()
        return super().to_dict() | {
            "tank": self.tank,
            "demand_growth": self.demand_growth,
            "without": self.without.to_dict(),
            "with_more_demand": [{"extra_demand": x, **trial.to_dict()} for x, trial in more],
        }

    def _text(self) -> Any:
        from .tank_page import TankSizingText

        return TankSizingText(self)


def size_tank(
    scenario: Source,
    volumes_m3: Values | None = None,
    *,
    name: str | None = None,
    coverage: float | None = None,
    at_least: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    escalation: Mapping[str, float] | None = None,
    demand_growth: float = 0.0,
    extra_demand: Values = (0.1, 0.2, 0.3, 0.4, 0.5),
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: Progress | None = None,
) -> TankSizing:
    """Find the volume with the greatest NPV over ``economics.years``, so the least yearly cost.

    ``volumes_m3`` are the volumes to try, or ``"LOW:HIGH"`` to search; by default from none to
    about 200 litres for each kW of the lead unit. ``escalation`` gives fuels a yearly rise in
    price, and ``demand_growth`` gives one to the demand; the limits must then hold in every year.
    The best tank is tried again with each share of ``extra_demand``. The other arguments are
    those of `size`.
    """
    base = scenario_of(scenario)
    limits = limits_of(base, coverage, at_least, at_most)
    base = _escalated(base, escalation or {})
    tank = chosen(base, "tanks", name)
    path, lead_kw = path_of("tanks", tank, "volume_m3"), _lead_kw(base, tank)
    axis = _usual(base, tank, lead_kw) if volumes_m3 is None else size_axis(path, volumes_m3)
    extras = values_of("extra_demand", extra_demand, may_be_empty=True)
    for extra in extras:
        _check_share("extra_demand", extra, 10, "0.4 for 40% more")
    _check_share("demand_growth", demand_growth, 0.2, "0.01 for 1% a year")
    runner = Runner("size", jobs, scheduler, out, progress)
    gains = _Gains(runner, base, path, limits, demand_growth)
    search = prepared(base, {path: axis}, gains.judge)
    rules = {f"{litres} l/kW": litres * lead_kw / 1000 for litres in RULES_L_PER_KW if lead_kw}
    with runner:
        (without,) = gains.judge([{path: 0}])
        if without.error:
            raise InputError(
                f"the gain is counted against the plant with no tank, which cannot be simulated: "
                f"{one_line(without.error)}\nSize it by cost, with --vary {path}=LOW:HIGH"
            )
        search.run(limits)
        by_rule = gains.judge([{path: volume} for volume in rules.values()])
        trials = search.with_rules(by_rule)
        best = min(trials, key=lambda trial: trial.rank)
        extras = sorted(set(extras))
        stressed = gains.judge([best.set] * len(extras), extras)
    result = TankSizing(
        scenario=base,
        axes={path: axis},
        limits=limits,
        trials=trials,
        rules=dict(zip(rules, by_rule, strict=True)),
        tank=tank,
        demand_growth=demand_growth,
        without=without,
        with_more_demand=dict(zip(extras, stressed, strict=True)),
    )
    return saved(result, out)


def gain_changes(trial: Trial) -> bool:
    """Whether rising prices or demand change the trial's gain."""
    return abs(trial["gain"] - trial["steady_gain"]) > 0.5


def costs_by_year(scenario: Scenario, extra_demand: float) -> dict[str, Any]:
    run = simulate(with_more_demand(scenario, extra_demand))
    year = budget(Consumption(run))
    return with_comfort(scenario, result_of(scenario, run)) | {
        "costs": year.costs().tolist(),
        "running": float(year.costs(RUNNING)[1]),
    }


class _Gains:
    """The gains of tank volumes over the same plant, with the same demand, and no tank."""

    def __init__(
        self, runner: Runner, scenario: Scenario, path: str, limits: list[Limit], growth: float
    ) -> None:
        self._runner, self._scenario, self._path, self._limits = runner, scenario, path, limits
        self._terms: Economics = economics_of(scenario.layout.resolved)
        # Year 0 has only the investment, and year 1 has today's demand.
        self._factors = (1 + growth) ** np.maximum(np.arange(self._terms.years + 1.0) - 1, 0)
        self._levels = np.unique(np.linspace(1, self._factors[-1], GROWTH_LEVELS)).tolist()
        self._cells: dict[tuple[float, float], StudyRun] = {}

    def judge(self, choices: list[dict[str, Any]], extras: Sequence[float] = ()) -> list[Trial]:
        pairs = list(
            zip((c[self._path] for c in choices), extras or [0.0] * len(choices), strict=True)
        )
        needed = (key for v, extra in pairs for size in (v, 0) for key in self._keys(size, extra))
        new = [key for key in dict.fromkeys(needed) if key not in self._cells]
        base, path = self._scenario, self._path
        requests = [RunRequest(base, resized(base, {path: v}), costs_by_year, (x,)) for v, x in new]
        self._cells.update(zip(new, self._runner.run(requests), strict=True))
        return [self._trial(volume, extra) for volume, extra in pairs]

    def _keys(self, volume: float, extra: float) -> list[tuple[float, float]]:
        return [(volume, round((1 + extra) * level - 1, 12)) for level in self._levels]

    def _trial(self, volume: float, extra: float) -> Trial:
        ours, theirs = ([self._cells[key] for key in self._keys(v, extra)] for v in (volume, 0))
        trial, without = (trial_of({self._path: volume}, c, self._limits) for c in (ours, theirs))
        if trial.error or without.error:
            return trial if trial.error else without
        saved = self._costs(theirs) - self._costs(ours)
        cost = trial["investment"] - without["investment"]
        saving = theirs[0].result["running"] - ours[0].result["running"]
        terms, gain = self._terms, float(saved.sum())
        npv = float(saved @ discount_factors(terms.discount_rate, terms.years))
        return attrs.evolve(trial, cost=-npv).with_figures(
            volume_m3=volume,
            tank_cost=cost,
            saving=saving,
            payback_years=cost / saving if saving > 0 else None,
            steady_gain=terms.years * saving - cost,
            gain=gain,
            npv=npv,
            last_year_coverage=ours[-1].result["summary"]["renewable_coverage"],
        )

    def _costs(self, cells: list[StudyRun]) -> Floats:
        """Each year's cost, at that year's prices and demand."""
        by_year = np.array([cell.result["costs"] for cell in cells]).T
        pairs = zip(self._factors, by_year, strict=True)
        return np.array([np.interp(factor, self._levels, costs) for factor, costs in pairs])


def _escalated(scenario: Scenario, rises: Mapping[str, float]) -> Scenario:
    fuels = scenario.layout.tables.get("fuels", {})
    for fuel in (fuel for fuel in rises if fuel not in fuels):
        raise InputError(f'escalation: "{fuel}" is not among the fuels; {suggest(fuel, fuels)}')
    changes = {path_of("fuels", fuel, "escalation"): rise for fuel, rise in rises.items()}
    return scenario.changed(changes) if changes else scenario


def _check_share(key: str, value: Any, most: float, like: str) -> None:
    if not is_number(value) or not 0 <= value <= most:
        raise InputError(f"{key}: {value!r} must be a share from 0 to {most:g}; write {like}")


def _lead_kw(scenario: Scenario, tank: str) -> float:
    layout = scenario.layout
    units = layout.on_circuit(layout.circuit_of(layout.specs(OnCircuit)[tank]), Unit)
    return max((units[lead].max_kw for lead in leads(scenario) if lead in units), default=0.0)


def _usual(scenario: Scenario, tank: str, lead_kw: float) -> Axis:
    most_m3 = max(0.2 * lead_kw, 2 * scenario.layout.resolved["tanks"][tank]["volume_m3"])
    if not most_m3:
        raise InputError(f"nothing suggests a range for {tank}; give volumes, such as 0:1000")
    step = round_step(most_m3 / 5)
    return range_axis(0, float(round(most_m3 / float(step)) * step))
