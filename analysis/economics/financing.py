"""What an operator sells and borrows: the ``[sales]`` and ``[loans.NAME]`` tables."""

from collections.abc import Iterator

import numpy as np

from ...sim.layout import Layout, Part
from ...sim.series import Floats
from ...sim.spec import Spec, setting, spec
from .annuity import annuity_factor

MOST_LOANS = 100


@spec
class Sales(Spec):
    """The sales of heat: what all customers together pay once all of them are connected."""

    price_per_kwh: float = setting(
        "The price of the heat delivered.", default=0.0, unit="per kWh", at_least=0
    )
    base_per_year: float = setting(
        "The sum of all customers' yearly base prices.", default=0.0, at_least=0
    )
    connection_fees: float = setting(
        "The sum of all fees, each paid once before its customer takes heat.",
        default=0.0,
        at_least=0,
    )
    escalation: float = setting(
        "The yearly rise of the price and the base price.", default=0.0, at_least=-0.5, at_most=1
    )


@spec
class Loan(Part):
    """A loan that is paid out in year 0, and repaid with its interest in equal yearly sums."""

    amount: float | None = setting("The sum that is borrowed.", default=None, at_least=0)
    share: float | None = setting(
        "The sum, as a share of the investments of year 0.", default=None, at_least=0, at_most=1
    )
    rate: float = setting("The yearly interest: 0.03 is 3%.", at_least=-0.2, at_most=1)
    years: int = setting("The time in which it is repaid.", unit="years", at_least=1, at_most=100)

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.amount is None and self.share is None:
            yield "", "has no sum; give amount, or share of the investments"
        if self.amount is not None and self.share is not None:
            yield "", "has both amount and share; keep one"

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        loans = layout.tables["loans"]
        if len(loans) > MOST_LOANS and name == next(iter(loans)):
            yield "", f"is one of {len(loans):,} loans, above the limit of {MOST_LOANS}; join some"

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if self.share and not layout.tables.get("investments"):
            yield "share", "there are no investments, so nothing is borrowed; give amount"

    def schedules(self, invested: float, years: int) -> tuple[Floats, Floats, Floats]:
        """The sum paid out, the payments, and the debt that is left after the last of ``years``."""
        borrowed, payments, left = np.zeros((3, years + 1))
        borrowed[0] = (self.share or 0.0) * invested if self.amount is None else self.amount
        payments[1 : self.years + 1] = borrowed[0] * annuity_factor(self.rate, self.years)
        if self.years > years:
            left[years] = payments[1] / annuity_factor(self.rate, self.years - years)
        return borrowed, payments, left
