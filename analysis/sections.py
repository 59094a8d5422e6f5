"""Registers the scenario's sections that only the analysis reads."""

from ..sim.sections import register
from .economics import Economics
from .exergy import Exergy
from .incentives import Incentive
from .investments import Investment

register("economics", Economics, named=False)
register("investments", Investment, agents=False)
register("incentives", Incentive, agents=False)
register("exergy", Exergy, named=False)
