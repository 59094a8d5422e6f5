"""The recommendation of a comparison of plants, and the tables that bear it out."""

from collections.abc import Iterator
from functools import cached_property
from math import floor, log10

import attrs

from ...analysis.economics.headlines import YEARLY_COST
from ...analysis.economics.not_counted import UNKNOWN, in_words, only, unlike
from ...analysis.money_report.tables import money
from ...analysis.pages import theme
from ...analysis.pages.blocks import Table
from ...analysis.pages.units import capital
from ...sim.words import listed
from .result import TIED, Comparison
from .reversals import (
    HIGHEST_RATE,
    MOST_DEMAND_CHANGE,
    MOST_RISE,
    Reversal,
    demand_can_be_tried,
    reversals,
)
from .variant import Variant

CLOSE = 0.03
"""A lead of a smaller share is within the accuracy of any estimate of costs."""


@attrs.frozen(eq=False, slots=False)
class Recommendation:
    """The recommendation that follows from a comparison whose cases bear their titles."""

    result: Comparison

    @cached_property
    def variants(self) -> list[Variant]:
        """From the best."""
        found = self.result.variants
        return [found[name] for name in self.result.ranking if name in found]

    @property
    def baseline(self) -> Variant | None:
        """None if its run failed."""
        return self.result.variants.get(next(iter(self.result.cases)))

    @property
    def currency(self) -> str:
        return next((one.terms.currency for one in self.variants if one.terms.currency), "")

    @cached_property
    def _rivals(self) -> list[Variant]:
        return [one for one in self.variants[1:] if one.title not in self.result.faults]

    @property
    def _tied(self) -> bool:
        cost = self.variants[0].yearly()
        return bool(self._rivals) and self._rivals[0].yearly() - cost <= TIED * abs(cost)

    @cached_property
    def reversals(self) -> list[Reversal]:
        if not self._rivals or self.result.unranked or self._tied:
            return []
        return reversals(self.variants[0], self._rivals)

    def paragraphs(self) -> list[str]:
        """The recommendation, its reasons, and what speaks against it."""
        if self.result.unranked:
            return [f"No variant can be recommended. {self.result.unranked}"]
        best = self.variants[0]
        among = f"the {len(self.variants)} variants"
        among = "the variants that meet the demand" if self.result.faults else among
        lead = (
            f"“{best.title}” is recommended. Of {among}, it has the lowest cost over "
            f"{best.terms.years} years."
        )
        if self._tied:
            lead = (
                f"“{best.title}” and “{self._rivals[0].title}” cost the same, and none costs less."
            )
        said = (() if self._tied else self._reasons(best), self._doubts(best))
        return [lead, *filter(None, (" ".join(filter(None, part)) for part in said))]

    def _about(self, amount: float) -> str:
        """To three digits, which is more than any estimate of costs has."""
        return money(round(amount, 2 - floor(log10(abs(amount)))) if amount else 0, self.currency)

    def _reasons(self, best: Variant) -> Iterator[str]:
        if best.investment:
            grants = -best.costs(["incentive"])[0]
            granted = f", of which grants pay {self._about(grants)}" if grants else ""
            yield f"It needs an investment of {self._about(best.investment)}{granted}."
        if (price := best.heat_price) is not None:
            yield f"Its heat costs {money(price, self.currency, 3)} per kWh over that time."
        baseline = self.baseline
        if baseline in self._rivals and baseline and (npv := best.npv(baseline)) is not None:
            yield (
                f"Against “{baseline.title}” it {'saves' if npv >= 0 else 'loses'} "
                f"{self._about(abs(npv))} in today's money{_co2_against(best, baseline)}."
            )
        if self._rivals and (second := self._rivals[0]) is not baseline:
            more = self._about(second.yearly() - best.yearly())
            co2 = _co2_against(second, best)
            yield f"Next is “{second.title}”, which costs {more} a year more{co2}."

    def _doubts(self, best: Variant) -> Iterator[str]:
        result = self.result
        if best.unpriced:
            free = in_words(only(best.left_out, ["fuel", "electricity"]))
            yield f"Do not decide on this yet: it counts nothing for {free}."
        if self._rivals and not self._tied:
            lead = result.difference(self._rivals[0].title, YEARLY_COST, best.title)
            if lead and lead.low is not None and lead.low <= 0:
                yield f"Over {lead.replications} replications, its lead may be chance."
            elif lead and lead.mean < CLOSE * abs(best.yearly()):
                yield f"Its lead is under {CLOSE:.0%} of the cost, so other reasons may decide."
        if self.reversals and (nearest := self.reversals[0]).leader:
            yield (
                f"“{nearest.leader}” would be cheaper if {nearest.assumption} "
                f"{self._change(nearest)}."
            )
        yield from (f"“{name}” is not ranked, as {why}." for name, why in result.faults.items())
        yield from result.shortfalls
        yield unlike((one.left_out for one in (best, *self._rivals)), "The variants")

    def _change(self, one: Reversal) -> str:
        if one.change is None:
            higher = (one.value or 0) > self.variants[0].terms.discount_rate
            return f"were {'above' if higher else 'below'} {one.value:.1%}"
        share = f"{abs(one.change):.{0 if abs(one.change) >= 0.1 else 1}%}"
        price = "" if one.value is None else f" ({money(one.value, self.currency, 3)} per kWh)"
        return f"were {share} {'higher' if one.change > 0 else 'lower'}{price}"

    def headed(self, words: str, per: str = "") -> str:
        unit = f"{self.currency} {per}".strip()
        return f"{words}, {unit}" if unit else words

    def overview(self) -> Table:
        baseline = self.baseline

        def row(one: Variant) -> list[str]:
            npv = baseline and one.npv(baseline)
            return [
                one.title,
                UNKNOWN if one.investment is None else money(one.investment),
                UNKNOWN if one.unpriced and not one.yearly() else money(one.yearly()),
                UNKNOWN if one.heat_price is None else money(one.heat_price, digits=3),
                "-" if one is baseline else UNKNOWN if npv is None else money(npv),
                UNKNOWN if one.co2_kg is None else theme.number(one.co2_kg / 1000),
            ]

        header = ["", self.headed("Investment"), self.headed("Yearly cost")]
        header += [self.headed("Level heat price", "per kWh"), self.headed("NPV"), "CO2, t a year"]
        note = "The yearly cost and the heat price are level, and include capital, less grants."
        if any(one.costs(["investment"])[1:].any() for one in self.variants):
            note += " The investment includes first purchases of later years."
        if baseline:
            note += (
                f" The net present value (NPV) is the cost saved against “{baseline.title}”, in "
                "today's money."
            )
        return Table(
            header,
            [*map(row, self.variants)],
            note=f"{note} {self.result.credit_line}".rstrip(),
            marked=[] if self.result.unranked else [0],
        )

    def operators(self) -> Table:
        """It has a row for each variant that sells its heat."""
        rows = []
        for one in (one for one in self.variants if one.account["sales"] is not None):
            price, npv, lowest = (
                self.result[one.title].mean(f"economics.{key}")
                for key in ("break_even_price_per_kwh", "operator_npv", "lowest_cash_balance")
            )
            asked = money(one.account["sales"]["price_per_kwh"], digits=3)
            even = "-" if price is None else money(price, digits=3)
            amounts = (npv or 0.0, lowest or 0.0, one.costs(["debt service"])[1])
            cells = [even, *map(money, amounts)]
            if one.unpriced and not one.yearly():
                cells[:3] = [UNKNOWN] * 3
            rows.append([one.title, asked, *cells])
        header = ["", self.headed("Price", "per kWh"), self.headed("Break-even", "per kWh")]
        header += map(self.headed, ("NPV", "Lowest balance", "Debt service"))
        note = (
            "At the break-even price, with the base price and the fees, the operator neither gains "
            "nor loses. A cash balance below zero is the own capital that it needs."
        )
        note += " The debt service is that of year 1."
        return Table(header, rows, "For the operator", note)

    def reversal_table(self) -> Table:
        rows = [
            [f"If {one.assumption} {self._change(one)}", one.leader]
            for one in self.reversals
            if one.leader
        ]
        note = "One assumption changes at a time, and the plants run as simulated. "
        note += "Grants stay as they are when an investment changes."
        of_demand = demand_can_be_tried([*self.variants[:1], *self._rivals])
        if safe := [one.assumption for one in self.reversals if not one.leader]:
            demand = f"demand to ±{MOST_DEMAND_CHANGE:.0%}, " * of_demand
            note += (
                f" {capital(listed(safe, 'or'))} alone brings no other leader. Prices were tried "
                f"from 0 to {1 + MOST_RISE:g} times the present, {demand}and rates to "
                f"{HIGHEST_RATE:.0%}."
            )
        if not of_demand:
            note += " With PV, another demand is not tried; change it and compare again."
        return Table(["", "then the cheapest is"], rows, note=note)


def _co2_against(one: Variant, other: Variant) -> str:
    if one.co2_kg is None or other.co2_kg is None:
        return ""
    more_kg = one.co2_kg - other.co2_kg
    if abs(more_kg) <= 0.005 * abs(other.co2_kg):
        return ""
    tonnes = theme.number(abs(more_kg) / 1000)
    return f", and emits {tonnes} t {'more' if more_kg > 0 else 'less'} CO2 a year"
