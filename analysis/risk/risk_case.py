"""A finished study of price risk, with the fits and assumptions behind it."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ...sim.saving.whole_files import whole_file
from ...sim.series import Floats
from ...sim.tables import as_table
from ..economics.investment_case import InvestmentCase
from .monte_carlo import Outcome, PriceRisk
from .price_fit import PriceFit
from .statistics import PERCENTILES, Spread, spread

if TYPE_CHECKING:
    from ..pages.blocks import Page


@attrs.frozen(kw_only=True, eq=False)
class RiskCase:
    """An investment case under random prices, as `risk` returns it."""

    case: InvestmentCase
    """The appraisal at the simulated prices."""
    drawn: PriceRisk
    seed: int
    discount_rate: tuple[float, float]
    fits: dict[str, PriceFit] = attrs.Factory(dict)
    correlations: dict[tuple[str, str], float] = attrs.Factory(dict)
    trend: str = "scenario"
    """Where the trend of a fitted price comes from: ``scenario`` or ``history``."""
    notes: tuple[str, ...] = ()

    @property
    def paths(self) -> int:
        return len(self.drawn.discount_rates)

    def cumulative_cash_flows(self) -> Floats:
        """For the kept paths, each discounted at its own rate."""
        flows = self.drawn.cash_flows
        rates = self.drawn.discount_rates[: len(flows), None]
        return (flows / (1 + rates) ** np.arange(flows.shape[1])).cumsum(axis=1)

    def operator_spreads(self) -> dict[str, Spread]:
        """The break-even price and the lowest cash balance over the kept paths.

        There are none against a baseline, whose cash flows are not the operator's.
        """
        operator, flows = self.case.operator, self.drawn.cash_flows
        if not (operator and self.case.alone and self.case.costs_are_known):
            return {}
        found = {"lowest_cash_balance": spread(operator.balances(flows).min(axis=1))}
        if operator.sold_per_price.any():
            rates = self.drawn.discount_rates[: len(flows), None]
            sold = (1 + rates) ** -np.arange(flows.shape[1]) @ operator.sold_per_price
            prices = operator.sales.price_per_kwh - self.drawn.project.npvs[: len(flows)] / sold
            found["break_even_price_per_kwh"] = spread(prices)
        return found

    def page(self) -> "Page":
        """The page, which can be saved and shows itself in a notebook."""
        from ..money_report.pages import risk_page

        return risk_page(self)

    def save_workbook(self, path: str | PathLike[str]) -> Path:
        """Write the cash flows as an xlsx file."""
        from ..money_report.workbook import save_risk

        with whole_file(Path(path)) as draft:
            save_risk(self, draft)
        return Path(path)

    def to_dict(self) -> dict[str, Any]:
        """What ``risk --json`` prints."""
        drawn, terms = self.drawn, self.case.terms
        return {
            "baseline": None if self.case.alone else self.case.baseline.name,
            "currency": terms.currency,
            "years": terms.years,
            "mode": drawn.mode,
            "trend": self.trend,
            "paths": self.paths,
            "draws": drawn.draws,
            "seed": self.seed,
            "discount_rate": list(self.discount_rate),
            **_outcome(drawn.project),
            **{key: attrs.asdict(found) for key, found in self.operator_spreads().items()},
            "baseline_running_cost": drawn.baseline_running_cost,
            "fuels": {
                fuel: {
                    "price_change": as_table(change),
                    "yearly_change": attrs.asdict(drawn.yearly_change(fuel)),
                    "final_price": attrs.asdict(drawn.final_price(fuel)),
                    "fit": self.fits[fuel].to_dict() if fuel in self.fits else None,
                }
                for fuel, change in drawn.changes.items()
            },
            "correlations": [
                {"fuels": list(pair), "correlation": value}
                for pair, value in self.correlations.items()
            ],
            "ranking": [
                _outcome(outcome) | {"chance_best": drawn.chance_best[outcome.name]}
                for outcome in drawn.ranking
            ],
            "central_npv": drawn.central_npv,
            "tornado": [swing._asdict() for swing in drawn.tornado],
            "not_counted": self.case.left_out(),
            "notes": list(self.notes),
        }


def fan(paths: Floats) -> Floats:
    """The percentiles of each year, a row each, from paths that are rows."""
    return np.percentile(paths, PERCENTILES, axis=0)


def _outcome(outcome: Outcome) -> dict[str, Any]:
    return attrs.asdict(outcome, filter=lambda field, _: field.name not in ("npvs", "irrs"))
