"""The air and the mass of a building, in closed form.

    Ca dTa/dt = Q + K (Tm − Ta) − H (Ta − To)
    Cm dTm/dt = S + K (Ta − Tm) − G (Tm − To)

Q is the heat given to the air and S that given to the mass, in kW. H, K and G are in kW/K, the
capacities in kWh/K, and time in hours. While Q, S and To are constant, each temperature is its
final value plus a fast and a slow decay.
"""

from math import exp, expm1, inf, log, sqrt
from typing import Any, NamedTuple

import numpy as np

from ....sim.series import Floats

# Per m² of floor. The masses are the classes of ISO 13790 as the Modelica Buildings library has
# them. The air, with its furniture, and the coupling are assumptions.
MASS_KJ_PER_K = {"light": 110.0, "medium": 165.0, "heavy": 260.0}
AIR_KJ_PER_K = 10.0
COUPLING_W_PER_K = 9.0


class Constants(NamedTuple):
    """The constants of a building: H, K, Ca, Cm and G.

    Its methods are plain arithmetic, so each constant may also be an array of many buildings.
    """

    air_loss_kw_per_k: float
    coupling_kw_per_k: float
    air_kwh_per_k: float
    mass_kwh_per_k: float
    mass_loss_kw_per_k: float = 0.0

    @property
    def kept_share(self) -> float:
        """The share of the heat given to the mass that reaches air of a steady temperature."""
        return self.coupling_kw_per_k / (self.coupling_kw_per_k + self.mass_loss_kw_per_k)

    @property
    def loss_kw_per_k(self) -> float:
        """The whole steady loss: H, and beside it K and G in series."""
        return self.air_loss_kw_per_k + self.kept_share * self.mass_loss_kw_per_k

    def decays(self) -> tuple[float, float, float, float]:
        """The fast and the slow rate in 1/h, and how far each moves the air for 1 K of the mass."""
        air_loss, coupling, air, mass, mass_loss = self
        of_air, of_mass = (air_loss + coupling) / air, (coupling + mass_loss) / mass
        push = coupling / mass
        gap = ((of_air - of_mass) ** 2 + 4 * push * (coupling / air)) ** 0.5
        fast = -(of_air + of_mass + gap) / 2
        # From the product of the two rates, which keeps its digits where their sum would not.
        slow = of_mass * self.loss_kw_per_k / air / fast
        return fast, slow, of_mass / push + fast / push, of_mass / push + slow / push


class TwoNodeBuilding:
    """A building's air and mass, whose temperatures follow the flows last given to `drive`."""

    _expm1: Any = staticmethod(expm1)

    def __init__(self, constants: Constants, initial_c: float) -> None:
        self.constants = constants
        self.air_c = self.mass_c = initial_c
        self.lost_kw = 0.0
        """The mean loss of air and mass during the last `advance`."""
        self._follow(constants)
        self.drive(initial_c, 0.0, 0.0)

    def _follow(self, constants: Constants) -> None:
        self._air_loss, coupling, air_kwh_per_k, _, self._mass_loss = constants
        self._loss, self._kept = constants.loss_kw_per_k, constants.kept_share
        self._of_mass = coupling + self._mass_loss
        self._mass_loses = bool(np.any(self._mass_loss))
        self._pull_per_h = coupling / air_kwh_per_k
        self._fast_rate, self._slow_rate, self._fast_ratio, self._slow_ratio = constants.decays()
        self._spread = self._fast_ratio - self._slow_ratio
        self._fast_reply = self._slow_ratio * self._kept - 1
        self._slow_reply = 1 - self._fast_ratio * self._kept

    def drive(self, outdoor_c: float, air_kw: float, mass_kw: float) -> None:
        """Set the outdoor temperature and the heat flows that hold from now."""
        self._outdoor_c = outdoor_c
        if self._mass_loses:
            above_k = (air_kw + self._kept * mass_kw) / self._loss
            self._final_air_c = final_air_c = outdoor_c + above_k
            final_mass_c = outdoor_c + self._kept * above_k + mass_kw / self._of_mass
            self._final_mass_c = final_mass_c
        else:
            self._final_air_c = final_air_c = outdoor_c + (air_kw + mass_kw) / self._loss
            final_mass_c = final_air_c + mass_kw / self._of_mass
        air_k, mass_k = self.air_c - final_air_c, self.mass_c - final_mass_c
        self._fast = (air_k - self._slow_ratio * mass_k) / self._spread
        self._slow = mass_k - self._fast

    def advance(self, hours: float) -> float:
        """Move on by some time above zero, and give the air's exact mean temperature over it."""
        fast_power, slow_power = self._fast_rate * hours, self._slow_rate * hours
        decay = self._expm1
        fast, slow = self._fast * decay(fast_power), self._slow * decay(slow_power)
        self._fast += fast
        self._slow += slow
        self.mass_c += fast + slow
        air_fast, air_slow = fast * self._fast_ratio, slow * self._slow_ratio
        self.air_c += air_fast + air_slow
        mean_c = self._final_air_c + air_fast / fast_power + air_slow / slow_power
        self.lost_kw = self._air_loss * (mean_c - self._outdoor_c)
        if self._mass_loses:
            mass_c = self._final_mass_c + fast / fast_power + slow / slow_power
            self.lost_kw += self._mass_loss * (mass_c - self._outdoor_c)
        return mean_c

    def straight_hours(self, within_h: float, kelvin: float) -> float:
        """How much of the coming time a straight line follows the air to within some kelvin."""
        fast_k = abs(self._fast * self._fast_ratio)
        # A chord strays by at most f'' h² / 8, and from a decay by no more than its whole size.
        slow_bend = abs(self._slow * self._slow_ratio) * (self._slow_rate * self._slow_rate)
        if fast_k + slow_bend * (within_h * within_h) / 8.0 <= kelvin:
            return within_h
        return min(within_h, sqrt(8 * kelvin / (fast_k * self._fast_rate**2 + slow_bend)))

    def holding_hours(self, kelvin: float) -> float:
        """How long constant heat can stand in for a thermostat before the air strays so far.

        The mass pulls the air off its set-point by about 0.3 of its own movement, and over a
        time that is short for the air by less: speed × (K / Ca) × hours² / 8.
        """
        speed = abs(self._fast * self._fast_rate + self._slow * self._slow_rate)
        if not speed:
            return inf
        long_h, short_h = kelvin / (0.3 * speed), sqrt(8.0 * kelvin / (speed * self._pull_per_h))
        return long_h if long_h > short_h else short_h

    def extra_kw(self, target_c: float, hours: float) -> float:
        """The constant heat, on top of the present, that has the air at a target after a time."""
        fast = self._fast_ratio * expm1(self._fast_rate * hours)
        slow = self._slow_ratio * expm1(self._slow_rate * hours)
        miss_k = target_c - self.air_c - self._fast * fast - self._slow * slow
        response = (self._fast_reply * fast + self._slow_reply * slow) / self._spread
        return miss_k * self._loss / response

    def hours_until(self, target_c: float, within_h: float) -> float:
        """When the air first reaches a temperature; infinite if not within the time given."""
        fast_rate, slow_rate = self._fast_rate, self._slow_rate
        fast, slow = self._fast * self._fast_ratio, self._slow * self._slow_ratio
        first = self.air_c - target_c
        early, late = 0.0, within_h
        if first * (first + fast * expm1(fast_rate * late) + slow * expm1(slow_rate * late)) > 0:
            # The air turns at most once, so it can only have touched the target and come back.
            if fast * slow >= 0:
                return inf
            late = log(-slow * slow_rate / (fast * fast_rate)) / (fast_rate - slow_rate)
            if not 0 < late < within_h:
                return inf
            if (
                first * (first + fast * expm1(fast_rate * late) + slow * expm1(slow_rate * late))
                > 0
            ):
                return inf
        hours, miss = 0.0, first
        for _ in range(100):  # Newton's method, kept within the bracket
            if abs(miss) < 1e-10:
                break
            early, late = (hours, late) if miss * first > 0 else (early, hours)
            slope = fast * fast_rate * exp(fast_rate * hours)
            slope += slow * slow_rate * exp(slow_rate * hours)
            hours = hours - miss / slope if slope else inf
            if not early < hours <= late:
                hours = (early + late) / 2
            miss = first + fast * expm1(fast_rate * hours) + slow * expm1(slow_rate * hours)
        return hours


class _ManyBuildings(TwoNodeBuilding):
    """Buildings whose constants, temperatures and flows are arrays."""

    _expm1 = staticmethod(np.expm1)


def responses(constants: Constants, hours: float) -> Floats:
    """What a time of constant flows makes of many buildings, as a matrix for each.

    The model is linear, so each column is its answer to a unit of one input. The columns are the
    air, the mass, the outdoor temperature, and the heat to the mass and to the air. The rows are
    the air and the mass at the end, the air's mean, the mean loss, and how far the air's course
    bends from a straight line. The last axis is that of the buildings.
    """
    shape = (5, 5, np.size(constants.air_kwh_per_k))
    air_c, mass_c, outdoor_c, mass_kw, air_kw = np.broadcast_to(np.eye(5)[:, :, None], shape)
    rooms: Any = _ManyBuildings(constants, 0.0)
    rooms.air_c, rooms.mass_c = air_c.copy(), mass_c.copy()
    rooms.drive(outdoor_c, air_kw, mass_kw)
    mean_c = rooms.advance(hours)
    # A parabola's mean lies off its chord by two thirds of the most that it strays.
    bend_k = 1.5 * (mean_c - (air_c + rooms.air_c) / 2)
    return np.array([rooms.air_c, rooms.mass_c, mean_c, rooms.lost_kw, bend_k])
