"""A case of a comparison in money, over the years of an investment."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import attrs
import numpy as np

from ...analysis.economics.annuity import annuity, discount_factors
from ...analysis.economics.budget import FLOWS, GROUPS, Line
from ...analysis.economics.not_counted import Omission, only
from ...analysis.economics.terms import Economics, economics_of
from ...sim.series import Floats, floats


@attrs.frozen(eq=False)
class Variant:
    """A variant's yearly costs and heat, as means of its replications."""

    title: str
    terms: Economics
    lines: list[Line]
    heat_kwh: Floats
    co2_kg: float | None
    """In a year with all consumers connected. None if a factor is missing."""
    left_out: list[Omission]
    account: dict[str, Any]
    """The first replication's record."""

    @classmethod
    def of(cls, title: str, accounts: Sequence[dict[str, Any]], left_out: list[Omission]) -> Self:
        sums: dict[tuple[str, str], Line] = {}
        for group, name, amounts, rise in (line for one in accounts for line in one["lines"]):
            before = sums[group, name].amounts if (group, name) in sums else 0.0
            sums[group, name] = Line(group, name, before + floats(amounts) / len(accounts), rise)
        co2_kg = [one["co2_kg"] for one in accounts]
        return cls(
            title,
            economics_of({"economics": accounts[0]["terms"]}),
            sorted(sums.values(), key=lambda line: FLOWS.index(line.group)),
            np.mean([one["heat_kwh"] for one in accounts], axis=0),
            None if None in co2_kg else float(np.mean(co2_kg)),
            left_out,
            accounts[0],
        )

    def costs(self, groups: Iterable[str] = GROUPS, name: str | None = None) -> Floats:
        """The sum in each year of these groups, or of their items of one name."""
        chosen = (one for one in self.lines if one.group in groups and name in (None, one.name))
        return sum((line.amounts for line in chosen), np.zeros(self.terms.years + 1))

    def yearly(self, groups: Iterable[str] = GROUPS, name: str | None = None) -> float:
        """The same as a level yearly cost."""
        return annuity(self.costs(groups, name), self.terms.discount_rate)

    @property
    def investment(self) -> float | None:
        """Of all first purchases. None if none is given, though there is equipment."""
        paid = float(self.costs(["investment"]).sum())
        return paid if self.account["parts"] or not only(self.left_out, ["capital"]) else None

    @property
    def unpriced(self) -> bool:
        """Whether any energy that it uses counts as free."""
        return bool(only(self.left_out, ["fuel", "electricity"]))

    @property
    def heat_price(self) -> float | None:
        """The level cost of a kWh delivered."""
        heat_kwh, cost = annuity(self.heat_kwh, self.terms.discount_rate), self.yearly()
        return cost / heat_kwh if heat_kwh > 0 and (cost or not self.unpriced) else None

    def on_the_terms_of(self, other: "Variant") -> bool:
        ours, theirs = self.terms, other.terms
        return (ours.years, ours.discount_rate) == (theirs.years, theirs.discount_rate)

    def npv(self, baseline: "Variant") -> float | None:
        """The present value of the costs that it saves. None on other terms, or no prices."""
        blank = any(one.unpriced and not one.yearly() for one in (self, baseline))
        if blank or not self.on_the_terms_of(baseline):
            return None
        factors = discount_factors(self.terms.discount_rate, self.terms.years)
        return float((baseline.costs() - self.costs()) @ factors)
