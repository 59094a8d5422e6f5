"""The operator's case: a plant that sells its heat, judged on its own."""

from typing import Any

import attrs
import numpy as np

from ...sim.series import Floats
from .annuity import discount_factors, escalated
from .budget import FLOWS, NO_CASH, Budget
from .financing import Sales


@attrs.frozen(eq=False)
class OperatorCase:
    """An operator's sales, less all costs and payments on loans."""

    budget: Budget
    sales: Sales

    @property
    def cash_flows(self) -> Floats:
        return 0.0 - self.budget.costs(FLOWS)

    @property
    def npv(self) -> float:
        return float(self.cash_flows @ self._factors)

    @property
    def sold_per_price(self) -> Floats:
        """What each year's heat sales would be at a first price of 1."""
        return escalated(self.budget.heat_kwh()[1:], self.sales.escalation, self._years)

    @property
    def break_even_price_per_kwh(self) -> float | None:
        """The first year's price at which the NPV is zero, with the base price and fees kept.

        None if no heat is sold, or no cost is known.
        """
        if self.budget.costs_are_unknown:
            return None
        sold = float(self.sold_per_price @ self._factors)
        return self.sales.price_per_kwh - self.npv / sold if sold > 0 else None

    def balances(self, flows: Floats | None = None) -> Floats:
        """The cash at the end of each year, with no own capital and no interest on it.

        ``flows`` may be other cash flows of this plant, a row each.
        """
        flows = self.cash_flows if flows is None else flows
        return np.cumsum(flows + self.budget.costs(NO_CASH), axis=-1)

    def to_dict(self) -> dict[str, Any]:
        balances = self.balances()
        return {
            "npv": self.npv,
            "price_per_kwh": self.sales.price_per_kwh,
            "break_even_price_per_kwh": self.break_even_price_per_kwh,
            "lowest_cash_balance": float(balances.min()),
            "lowest_cash_year": int(balances.argmin()),
            "cash_balance": balances.tolist(),
        }

    @property
    def _years(self) -> int:
        return self.budget.economics.years

    @property
    def _factors(self) -> Floats:
        return discount_factors(self.budget.economics.discount_rate, self._years)


def operator_of(budget: Budget) -> OperatorCase | None:
    """None if the plant sells no heat."""
    return OperatorCase(budget, budget.sales) if budget.sales else None
