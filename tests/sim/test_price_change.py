import numpy as np
import pytest
from boilerhouse.sim.errors import InputError
from boilerhouse.sim.price_change import PriceChange
from boilerhouse.sim.tables import from_table
from scipy import stats

PELLETS = PriceChange(every="quarter", alpha=0.64, beta=1.09, lowest=-0.0373, highest=0.0783)


def test_draws_and_moments_are_those_of_scipys_scaled_beta():
    reference = stats.beta(0.64, 1.09, loc=-0.0373, scale=0.1156)
    assert (PELLETS.mean, PELLETS.deviation) == pytest.approx((reference.mean(), reference.std()))
    assert stats.kstest(PELLETS.draw(np.random.default_rng(0), 20_000), reference.cdf).pvalue > 0.01


def test_yearly_moments_are_those_of_compounded_draws():
    years = (1 + PELLETS.draw(np.random.default_rng(0), (200_000, 4))).prod(axis=1) - 1
    assert PELLETS.yearly_mean == pytest.approx(years.mean(), abs=5e-4)


def test_swapped_limits_are_refused():
    with pytest.raises(InputError, match="above highest"):
        from_table(PriceChange, {"alpha": 1, "beta": 1, "lowest": 0.1, "highest": 0}, "change")
