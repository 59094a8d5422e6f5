"""What a solar collector yields: the steady-state curve of ISO 9806, per m² of its area."""

from math import exp, inf, log, sqrt


def gain_w_m2(absorbed_w_m2: float, a1: float, a2: float, above_air_k: float) -> float:
    """q = η₀ (Kb Gb + Kd Gd) − a₁ ΔT − a₂ ΔT², of which the first term is ``absorbed_w_m2``.

    a₁ is in W/(m²·K) and a₂ in W/(m²·K²). ΔT is that of the mean fluid in ISO 9806, and that of
    the inlet in Ion et al. (Eq. 4). It leaves out wind.
    """
    return absorbed_w_m2 - (a1 + a2 * above_air_k) * above_air_k


def stagnation_k(absorbed_w_m2: float, a1: float, a2: float) -> float:
    """How far above the air the collector stands with no flow: where the gain is zero."""
    return 2 * absorbed_w_m2 / (a1 + sqrt(a1 * a1 + 4 * a2 * absorbed_w_m2))


def lifted_gain_w_m2(
    absorbed_w_m2: float, a1: float, a2: float, above_air_k: float, lift_k_m2_w: float
) -> float:
    """The gain q when the curve is read at ΔT + lift · q, as the gain itself warms the fluid."""
    unlifted = gain_w_m2(absorbed_w_m2, a1, a2, above_air_k)
    if unlifted <= 0.0 or not lift_k_m2_w:
        return unlifted
    slope = 1.0 + lift_k_m2_w * (a1 + 2.0 * a2 * above_air_k)
    return 2.0 * unlifted / (slope + sqrt(slope * slope + 4.0 * a2 * lift_k_m2_w**2 * unlifted))


def standing_k(
    absorbed_w_m2: float, a1: float, a2: float, above_air_k: float, seconds_per_j: float
) -> float:
    """How far above the air a collector with no flow is after a time: a₅ dΔT/dt = q.

    ``seconds_per_j`` is that time over a₅, the heat capacity in J/(m²·K). The distance x from
    stagnation obeys a₅ dx/dt = −(b + a₂ x) x, so x / (b + a₂ x) decays at the rate b / a₅.
    """
    final_k = stagnation_k(absorbed_w_m2, a1, a2)
    slope, away_k = a1 + 2 * a2 * final_k, above_air_k - final_k
    # Far below the air the curve has no meaning, and would give a loss in place of a gain.
    bend = a2 if above_air_k >= 0 else 0.0
    left = away_k / (slope + bend * away_k) * exp(-slope * seconds_per_j)
    return final_k + slope * left / (1 - bend * left)


def warming_s_per_j(
    absorbed_w_m2: float, a1: float, a2: float, above_air_k: float, target_k: float
) -> float:
    """The inverse of `standing_k`, for a collector below its target. Infinite if out of reach."""
    final_k = stagnation_k(absorbed_w_m2, a1, a2)
    if target_k >= final_k:
        return inf
    slope, bend = a1 + 2 * a2 * final_k, a2 if above_air_k >= 0 else 0.0
    first, last = (
        (kelvin - final_k) / (slope + bend * (kelvin - final_k))
        for kelvin in (above_air_k, target_k)
    )
    return log(first / last) / slope
