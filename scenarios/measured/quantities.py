"""A signal's columns become its quantity: a status, a power, a temperature and so on."""

import re
from collections.abc import Callable
from typing import Literal, TypeVar

import attrs
import numpy as np

from ...sim.errors import InputError
from ...sim.series import HOUR, Floats, Steps
from ..files.meter import metered_power, require_readings, rises
from ..files.tables.cells import quoted, tidy, words
from ..files.tables.columns import column_unit
from ..files.tables.numbers import MISSING_CODES, read_numbers, without_codes
from ..files.tables.table import DataColumn, line_list
from ..files.tables.units import (
    Unit,
    flow_unit,
    fuel_unit,
    heat_unit,
    irradiance_unit,
    temperature_unit,
    to_celsius,
)
from ..files.time.stuck import Quantity, without_stuck
from ..signals import MeasuredSignal
from .sheets import Sheet, Wanted
from .signal_units import mass_unit, share_unit, signal_unit, time_unit
from .targets import Target

T = TypeVar("T")

CODES = [*MISSING_CODES, -32768.0, -3276.8]
"""What loggers write for no value."""
POSSIBLE_C = {True: (-70.0, 60.0), False: (-70.0, 400.0)}
"""The range of the weather's temperature, and of any other but a fire's."""
LEAST_STOCK_STEPS = 3

_OFF = {"off", "false", "no", "aus", "nein", "arret", "non"}
_ON = {"on", "true", "yes", "ein", "an", "ja", "marche", "oui"}
_DEGREES, _FLOWS = "°C, °F or K", "m3/h, l/h, l/min, l/s or m3/s"


def wanted_by(signal: MeasuredSignal, key: str) -> list[Wanted]:
    return [Wanted(name, signal.file, signal.series) for name in signal.columns().get(key, ())]


def water_kwh_per_m3_k(celsius: Floats) -> Floats:
    """Density times specific heat of water, within 0.4% from 10 to 95 °C."""
    return (1001.1 - 0.0867 * celsius - 0.0035 * celsius**2) * 4.19 / 3600


@attrs.define
class Conversion:
    """One signal on one sheet. What it finds on the way is noted in the sheet's table."""

    sheet: Sheet
    signal: MeasuredSignal
    target: Target
    stuck: str | None
    heating_value: Callable[[Literal["kg", "m³"]], float]
    """The kWh in a kg or m³ of the agent's fuel."""

    def series(self) -> Steps:
        """The quantity over seconds since 1970, with NaN where it is not known."""
        signal, steps = self.signal, self.sheet.timeline.steps
        if signal.flow_column is not None:
            return steps(self._heat())
        if signal.run_column is not None:
            return steps(self.duty() * self._auger_kw())
        parts = [self._one(wanted) for wanted in wanted_by(signal, "column")]
        if len(parts) == 1 and not signal.weights:
            return parts[0]
        edges = np.unique(np.concatenate([part.edges_s for part in parts]))
        edges = edges[edges >= max(part.edges_s[0] for part in parts)]
        edges = edges[edges <= min(part.edges_s[-1] for part in parts)]
        weights = np.array(signal.weights or [1.0] * len(parts))
        total = weights @ np.array([part.at(edges[:-1]) for part in parts])
        if self.target.form == "status":
            return Steps(edges, np.sign(total))
        added = self.target.form in ("power", "flow", "count", "mass")
        return Steps(edges, total if added else total / weights.sum())

    def _one(self, wanted: Wanted) -> Steps:
        form, timeline = self.target.form, self.sheet.timeline
        if form in ("status", "count") and self.signal.unit:
            self.sheet.table.notes.append(
                f"the key unit has no effect on {self.sheet.columns[wanted].title}, whose numbers "
                "are taken as they are written; scale changes them"
            )
        if form == "status":
            return timeline.steps(self._status(wanted))
        column, values = self.sheet.columns[wanted], self._numbers(wanted, self.signal.scale)
        if form == "power":
            return self._power(column, values)
        if form == "count":
            if re.search(r"(/| per )(h|hour|d|day)\b|[(\[](h|min|s)[)\]]", " ".join(column.labels)):
                self.sheet.table.notes.append(
                    f"{column.title} is read as a number of starts, whatever its unit says"
                )
            return self._rate(column, values, "starts")
        if form == "temperature":
            values = self._celsius(column, values, self._unit(column, temperature_unit, _DEGREES))
        elif form == "sun":
            unit = self._unit(column, irradiance_unit, "W/m2 or J/cm2") or Unit("", "W/m²", 1.0)
            values = values * unit.factor / (timeline.hours if unit.base == "Wh/m²" else 1)
            values = self._alive(column, values, "sun", self.stuck or "gap")
        elif form == "flow":
            unit = self._unit(column, flow_unit, _FLOWS)
            values = values * unit.factor if unit else values
        elif form == "mass":
            unit = self._unit(column, mass_unit, "kg, t or lb")
            values = values * unit.factor if unit else values
        elif form == "share":
            values = self._share(column, values)
        return timeline.steps(values)

    def _numbers(self, wanted: Wanted, scale: float | None = None) -> Floats:
        table, column = self.sheet.table, self.sheet.columns[wanted]
        if wanted in self.sheet.words:
            read_numbers(table, column)  # it names the first cell that is no number
        values = self.sheet.values(wanted)
        in_order = attrs.evolve(table, lines=self.sheet.timeline.lines)
        values = without_codes(in_order, column, values, [*CODES, *self.signal.missing])
        return values if scale is None else values * scale

    def _unit(self, column: DataColumn, read: Callable[[str], T | None], known: str) -> T | None:
        signal = self.signal
        return signal_unit(self.sheet.table, column, signal.unit, read, known, bool(signal.scale))

    def _headed_unit(
        self, column: DataColumn, read: Callable[[str], T | None], known: str
    ) -> T | None:
        """The unit of a further column, to which the keys unit and scale do not apply."""
        try:
            return signal_unit(self.sheet.table, column, None, read, known)
        except InputError:
            raise InputError(
                f"{column.title} is in a unit that is not known here; choose another column, or "
                f"convert it to {known} and say so in its heading"
            ) from None

    def _alive(
        self, column: DataColumn, values: Floats, quantity: Quantity, stuck: str | None
    ) -> Floats:
        sheet = self.sheet
        return without_stuck(sheet.table, column, sheet.timeline, values, stuck, quantity)

    def _status(self, wanted: Wanted) -> Floats:
        signal, column = self.signal, self.sheet.columns[wanted]
        if (said := self.sheet.words.get(wanted)) is not None:
            values, seen = self.sheet.values(wanted), [words(word) for word in said]
            true = {words(v if isinstance(v, str) else f"{v:g}") for v in signal.values or _ON}
            if signal.values is None and not {*seen} <= _ON | _OFF:
                raise InputError(
                    f"{column.title} holds words ({', '.join(map(quoted, said[:8]))}); say which "
                    f"of them make it true, as values = [{quoted(said[0])}]"
                )
            on = np.isin(values, [place for place, word in enumerate(seen) if word in true])
            if not on.any() and signal.values:
                self.sheet.table.notes.append(
                    f"{column.title} never holds any of the words under values; it holds "
                    f"{', '.join(map(quoted, said[:8]))}"
                )
        elif signal.values is not None:
            values = self._numbers(wanted)
            try:
                on = np.isin(values, [float(value) for value in signal.values])
            except ValueError:
                raise InputError(f"{column.title} holds numbers, so values must too") from None
        else:
            values = self._numbers(wanted, signal.scale)
            least = 0.0 if signal.below is None else -np.inf
            on = values > (least if signal.above is None else signal.above)
            on &= values < (np.inf if signal.below is None else signal.below)
        return np.where(np.isnan(values), np.nan, on)

    def _share(self, column: DataColumn, values: Floats) -> Floats:
        if self._unit(column, share_unit, '"%", or "1" for a share from 0 to 1') == "%":
            return values / 100
        if (values > 1.5).any():
            raise InputError(
                f"{column.title} reaches {np.nanmax(values):g}, but a share runs from 0 to 1; "
                'if it is in percent, add unit = "%"'
            )
        return values

    def _celsius(self, column: DataColumn, values: Floats, unit: str | None) -> Floats:
        table, outdoors = self.sheet.table, self.target.section == "weather"
        values = to_celsius(values, unit)
        low, high = POSSIBLE_C[outdoors]
        high = 1500.0 if re.search("fire|flame|flue", self.target.quantity) else high
        wild, known = (values < low) | (values > high), values[~np.isnan(values)]
        kelvin = not unit and known.size and known.min() > 200 and known.max() < 480
        if kelvin and (high < 1500 and not self.signal.unit):
            raise InputError(
                f"{column.title} lies between {known.min():g} and {known.max():g}, which is no "
                'such temperature in °C; add unit = "K", or scale = 0.1 for tenths'
            )
        if wild.any():
            table.notes.append(
                f"{values[wild][0]:g} °C in {column.title} cannot be true, and such values count "
                f"as a gap ({line_list(self.sheet.timeline.lines[wild])})"
            )
            values = np.where(wild, np.nan, values)
        if self.target.quantity.endswith("set_c") or self.stuck == "keep":
            return values
        if known.size > 100 and known.min() == known.max() <= 0 and not outdoors:
            return np.full(len(values), np.nan)  # an input to which no sensor is wired
        return self._alive(column, values, "temperature", "gap")

    def _power(self, column: DataColumn, values: Floats) -> Steps:
        signal, fuel = self.signal, self.target.quantity == "fuel_kw"
        if signal.kg_per_min:
            return self.sheet.timeline.steps(self._share(column, values) * self._auger_kw())

        def read(label: str) -> Unit | None:
            return heat_unit(label) or (fuel_unit(label) if fuel else None)

        known = "W, kW, Wh, kWh, MWh or GJ" + ", or kg, kg/h, l or m3" * fuel
        unit = self._unit(column, read, known)
        if unit is None and re.search(r"%|°|m3|\bl/", tidy(" ".join(column.labels))):
            raise InputError(
                f"{column.title} is in no unit of power or energy; choose another column, or "
                f"give the key unit ({known})"
            )
        unit = unit or Unit("", "kWh" if signal.cumulative else "kW", 1.0)
        factor = unit.factor
        if unit.base.startswith(("kg", "m³")):
            factor *= self.heating_value("kg" if unit.base.startswith("kg") else "m³")
        if unit.base != "kW" and not unit.base.endswith("/h"):
            return self._rate(column, values, "energy").scaled(factor)
        if signal.cumulative:
            raise InputError(
                f"meter readings are amounts, but {column.title} is in {unit.name}; give a unit "
                'such as unit = "kWh", or remove cumulative'
            )
        if signal.cumulative is None and len(values) >= 200 and rises(values):
            raise InputError(
                f"{column.title} keeps rising, as meter readings do; if it is a meter, add "
                'unit = "kWh" and cumulative = true, and else cumulative = false'
            )
        return self.sheet.timeline.steps(self._alive(column, values, "load", self.stuck) * factor)

    def _rate(self, column: DataColumn, values: Floats, what: str) -> Steps:
        """The amount per hour, from a meter or from the amount of each step."""
        timeline, notes = self.sheet.timeline, self.sheet.table.notes
        cumulative = self.signal.cumulative
        if cumulative is None and (cumulative := len(values) >= 24 and rises(values)):
            notes.append(
                f"{column.title} keeps rising and is read as meter readings; if it is the {what} "
                "of each step, set cumulative = false"
            )
        if not cumulative:
            return timeline.steps(values / timeline.hours)
        if (~np.isnan(values)).sum() < 2:
            return timeline.steps(np.full(len(values), np.nan))
        require_readings(values, column.title, what)
        said: list[str] = []
        rate, sound = metered_power(timeline.times_s, values, timeline.lines, said)
        notes += [f"in {column.title}, {note}" for note in said]
        edges = rate.edges_s
        between = attrs.evolve(
            timeline, starts_s=edges[:-1], ends_s=edges[1:], lines=timeline.lines[sound][1:]
        )
        table = self.sheet.table
        return Steps(edges, without_stuck(table, column, between, rate.values, self.stuck, "meter"))

    def _heat(self) -> Floats:
        """Flow × heat capacity × (supply − return). ``unit`` is the flow's."""
        keys = ("flow_column", "supply_column", "return_column")
        flow, *pair = (wanted_by(self.signal, key)[0] for key in keys)
        column = self.sheet.columns[flow]
        if not (unit := self._unit(column, flow_unit, _FLOWS)):
            raise InputError(f'{column.title} states no unit; give it, as unit = "m3/h" or "l/min"')
        m3_h = self._numbers(flow, self.signal.scale) * unit.factor
        temperatures = []
        for wanted in pair:
            values = self._numbers(wanted)
            kelvin = "K" if (values > 200).sum() > (values <= 200).sum() else None
            stated = self._headed_unit(self.sheet.columns[wanted], temperature_unit, _DEGREES)
            temperatures.append(self._celsius(self.sheet.columns[wanted], values, stated or kelvin))
        supply_c, return_c = temperatures
        capacity = self.signal.kwh_per_m3_k or water_kwh_per_m3_k(return_c)
        return np.where(m3_h == 0, 0.0, m3_h * capacity * (supply_c - return_c))

    def duty(self) -> Floats:
        """The share of the time for which the auger runs."""
        keys = ("run_column", "pause_column")
        pair = [wanted_by(self.signal, key)[0] for key in keys]
        run, pause = map(self._numbers, pair)
        run_s, pause_s = (column_unit(self.sheet.columns[one], time_unit) for one in pair)
        if run_s and pause_s:
            pause = pause * (pause_s / run_s)
        return run / np.where(run + pause == 0, 1.0, run + pause)

    def _auger_kw(self) -> float:
        return (self.signal.kg_per_min or 0.0) * 60 * self.heating_value("kg")

    def fed(self) -> tuple[float, float, int]:
        """The kg by which the stock fell, the auger's minutes meanwhile, and in how many steps.

        Only the time from one small fall to the next counts, so refills and corrections do not.
        """
        wanted, timeline = wanted_by(self.signal, "stock_column")[0], self.sheet.timeline
        if wanted not in self.sheet.columns:
            return 0.0, 0.0, 0
        unit = self._headed_unit(self.sheet.columns[wanted], mass_unit, "kg")
        moves = np.diff(self._numbers(wanted, unit and unit.factor))
        rows = np.flatnonzero(moves != 0)
        if not (falls := -moves[moves < 0]).size:
            return 0.0, 0.0, 0
        small = (moves[rows] < 0) & (-moves[rows] <= 2 * np.quantile(falls, 0.25, method="lower"))
        lasting_s = np.diff(timeline.times_s, append=timeline.ends_s[-1])
        duty = self.duty()
        minutes = np.cumsum(np.nan_to_num(duty) * lasting_s / 60)
        breaks = np.cumsum(np.isnan(duty) | (lasting_s > HOUR / 6))
        whole = small[1:] & small[:-1] & (np.diff(breaks[rows]) == 0)
        kg = float(-moves[rows][1:][whole].sum())
        return kg, float(np.diff(minutes[rows])[whole].sum()), int(whole.sum())
