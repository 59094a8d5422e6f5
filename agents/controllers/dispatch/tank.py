"""The tank as the dispatcher uses it: how far it is drawn on, and at which fills it must tell."""

from collections.abc import Sequence
from math import inf, nan

from ....sim.ports import Store
from ...generators.unit import HeatUnit
from ..foresight import top_fill

BACKUP_CHARGE = 0.2
"""A backup that cannot go as low as the load adds this much to the fill before it stops."""


class NoTank:
    """The store of a circuit that has none: both full and empty."""

    name = "no tank"
    capacity_kwh = fill = charge_limit_kw = discharge_limit_kw = 0.0
    leak_per_h = cold_kwh = 0.0
    max_charge_kw = max_discharge_kw = inf
    hot_c = intake_c = nan
    full = True

    def advance(self) -> None:
        pass

    def glance(self) -> "NoTank":
        return self

    def exchange(self, kw: float) -> float:
        return 0.0

    def watch(self, fills: Sequence[float]) -> None:
        pass

    def temperature_c(self, height: float) -> float:
        return nan


class TankMarks:
    """The fills at which the tank alerts its circuit: the controller's, its floor, and starts."""

    def __init__(self, store: Store, reserve_fill: float) -> None:
        self._store, self._reserve_fill = store, reserve_fill
        self.floor_fill = reserve_fill
        """The fill below which the tank is not drawn on."""
        self.charging: HeatUnit | None = None
        """The unit for whose sake that fill is above the reserve."""
        self._asked_fills: Sequence[float] = ()
        self._due_fills: tuple[float, ...] = ()

    def levels(self, surplus_kw: float) -> bool:
        """Whether the tank can take this surplus now, or may make up this lack."""
        store = self._store
        if surplus_kw >= 0.0:
            return surplus_kw <= store.charge_limit_kw
        return store.fill > self.floor_fill and -surplus_kw <= store.discharge_limit_kw

    def watch_asked(self, fills: Sequence[float]) -> None:
        """Watch the fills that the controller names."""
        self._asked_fills = fills
        self._watch()

    def watch_due(self, fills: tuple[float, ...]) -> None:
        """Watch the fills at which a unit may have to start, or may stop."""
        if fills != self._due_fills:
            self._due_fills = fills
            self._watch()

    def charge_with(self, unit: HeatUnit, to_top: bool) -> None:
        """Keep a unit that was called from stopping until the tank has taken a fair charge."""
        if self.charging:
            self.charging = unit
            return
        fill = max(self._store.fill, self._reserve_fill)
        top = top_fill([unit], self._store.capacity_kwh)
        if not to_top:
            top = min(fill + BACKUP_CHARGE, top)
        if top > fill:
            self.floor_fill, self.charging = top, unit
            self._watch()

    def end_charge(self) -> None:
        self.floor_fill, self.charging = self._reserve_fill, None
        self._watch()

    def _watch(self) -> None:
        floors = self._reserve_fill, self.floor_fill
        self._store.watch((*self._asked_fills, *floors, *self._due_fills))
