"""A project against its baseline: the yearly cash flows, and the indicators drawn from them."""

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ...sim.saving.whole_files import whole_file
from ...sim.series import Floats
from . import not_counted
from .annuity import annuity_factor
from .appraisal import Appraisal, appraise
from .budget import FLOWS, Budget
from .headlines import CREDITED
from .operator_case import OperatorCase
from .terms import Economics

if TYPE_CHECKING:
    from ..pages.blocks import Page

UNKNOWN_CO2 = "unknown, as a fuel has no CO2 factor"
UNKNOWN_COSTS = "unknown, as fuel or electricity has no price"
NO_BASELINE = "none, as there is no baseline"


@attrs.frozen(eq=False, slots=False)
class InvestmentCase:
    """A project's budget against its baseline's, both on the same terms."""

    project: Budget
    baseline: Budget
    notes: tuple[str, ...] = ()
    operator: OperatorCase | None = None
    """The project on its own, if it sells its heat."""
    alone: bool = False
    """Whether the baseline is an empty one, so that the cash flows are the operator's."""

    @property
    def terms(self) -> Economics:
        return self.project.economics

    @cached_property
    def savings(self) -> dict[str, Floats]:
        """For each group of costs that differs, the baseline's less the project's, by year."""
        savings = {}
        for group in FLOWS:
            before, after = self.baseline.costs([group]), self.project.costs([group])
            # Rounding must not look like a cash flow, which would have a rate of return.
            differs = ~np.isclose(before, after, rtol=1e-11, atol=0)
            if differs.any():
                savings[group] = np.where(differs, before - after, 0.0)
        return savings

    @cached_property
    def appraisal(self) -> Appraisal:
        """A group's saving in a year is a benefit, and its excess a cost."""
        saved = np.array([np.zeros(self.terms.years + 1), *self.savings.values()])
        benefits, costs = saved.clip(0).sum(axis=0), (-saved).clip(0).sum(axis=0)
        return appraise(benefits, costs, self.terms.discount_rate)

    @property
    def break_even_price_per_kwh(self) -> float | None:
        """The price of heat at which the operator's NPV is zero. None without ``[sales]``."""
        return self.operator.break_even_price_per_kwh if self.operator else None

    @property
    def debt_service(self) -> list[float]:
        """The interest and repayment on the project's loans in each year, year 0 first."""
        return self.project.costs(["debt service"]).tolist()

    @property
    def co2_avoided_kg_per_year(self) -> float | None:
        """Over the life cycle, as far as the scenarios give its factors.

        None if a plant makes heat from electricity, or makes electricity, with no factor for it.
        """
        if self.project.lacks_electric_co2 or self.baseline.lacks_electric_co2:
            return None
        return self.baseline.lifecycle_co2_kg - self.project.lifecycle_co2_kg

    @property
    def co2_is_known(self) -> bool:
        return self.project.co2_is_known and self.baseline.co2_is_known

    @property
    def costs_are_known(self) -> bool:
        """False if nothing is known of the costs of either plant."""
        return not (self.project.costs_are_unknown or self.baseline.costs_are_unknown)

    @property
    def not_counted_line(self) -> str:
        """What the figures leave out, and what they are credited with, or nothing."""
        plants = {"the project": self.project}
        plants |= {} if self.alone else {"the baseline": self.baseline}
        line = not_counted.line_of_cases({name: one.not_counted for name, one in plants.items()})
        made = any(kwh < 0 for one in plants.values() for kwh in one.electric_kwh.values())
        return f"{line} {CREDITED * made}".strip()

    @property
    def yearly_gain(self) -> float:
        """The NPV as a level yearly amount."""
        return self.appraisal.npv * annuity_factor(self.terms.discount_rate, self.terms.years)

    @property
    def cost_per_tonne_co2(self) -> float | None:
        """The investor's level yearly loss for each tonne avoided; negative if it is a gain."""
        avoided = self.co2_avoided_kg_per_year
        if avoided is None or avoided <= 1e-9 * abs(self.baseline.lifecycle_co2_kg):
            return None
        return -self.yearly_gain / (avoided / 1000)

    @property
    def remarks(self) -> dict[str, str]:
        """Why each missing indicator is missing."""
        if not self.costs_are_known:
            keys = ("npv", "irr", "payback_years", "discounted_payback_years")
            keys += ("profitability_index", "cost_per_tonne_co2")
            return dict.fromkeys(keys, UNKNOWN_COSTS)
        if self.cost_per_tonne_co2 is None:
            why = "none, as no CO2 is avoided" if self.co2_is_known else UNKNOWN_CO2
            why = NO_BASELINE if self.alone else why
            return self.appraisal.remarks | {"cost_per_tonne_co2": why}
        return self.appraisal.remarks

    def page(self) -> "Page":
        """The page, which can be saved and shows itself in a notebook."""
        from ..money_report.pages import invest_page

        return invest_page(self)

    def save_workbook(self, path: str | PathLike[str]) -> Path:
        """Write the cash flows as an xlsx file."""
        from ..money_report.workbook import save_invest

        with whole_file(Path(path)) as draft:
            save_invest(self, draft)
        return Path(path)

    def to_dict(self) -> dict[str, Any]:
        """What ``invest --json`` prints."""
        operator = self.operator.to_dict() if self.operator else {}
        compared = {
            "co2_avoided_kg_per_year": self.co2_avoided_kg_per_year,
            "cost_per_tonne_co2": self.cost_per_tonne_co2,
            "damage_avoided_per_year": self.baseline.damage - self.project.damage,
            "baseline": _plant(self.baseline),
        }
        return {
            "currency": self.terms.currency,
            "years": self.terms.years,
            "discount_rate": self.terms.discount_rate,
            **self.appraisal.to_dict(),
            "break_even_price_per_kwh": self.break_even_price_per_kwh,
            "debt_service": self.debt_service,
            "lowest_cash_balance": operator.get("lowest_cash_balance"),
            "operator": operator or None,
            "remarks": self.remarks,
            "savings": {group: amounts.tolist() for group, amounts in self.savings.items()},
            "project": _plant(self.project),
            **(dict.fromkeys(compared) if self.alone else compared),
            "not_counted": self.left_out(),
            "notes": list(self.notes),
        }

    def left_out(self) -> list[not_counted.Omission]:
        """What either plant does not count."""
        return not_counted.merged([self.project.not_counted, self.baseline.not_counted])


def _plant(budget: Budget) -> dict[str, Any]:
    return {
        "name": budget.name,
        "investments": {name: part.price for name, part in budget.parts.items()},
        "annuity": budget.annuity(),
        "levelised_cost_per_kwh": budget.levelised_cost_per_kwh(),
        "delivered_kwh_per_year": budget.delivered_kwh,
        "delivered_kwh_by_year": budget.heat_kwh().tolist(),
        "lifecycle_co2_kg_per_year": None if budget.lacks_electric_co2 else budget.lifecycle_co2_kg,
        "not_counted": budget.not_counted,
        "costs": [
            {"group": line.group, "name": line.name, "amounts": (line.amounts + 0.0).tolist()}
            for line in budget.lines()
        ],
    }
