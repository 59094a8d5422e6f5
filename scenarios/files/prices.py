"""Fuel prices, from hourly to yearly, per unit of energy, mass or volume."""

import re

import attrs
import numpy as np

from ...sim.clock import Calendar
from ...sim.data_file import DataFile
from ...sim.errors import InputError
from ...sim.series import DAY, HOUR, Floats, Steps
from .tables import columns
from .tables.cells import words
from .tables.joining import Paths, read_tables
from .tables.numbers import read_numbers, without_codes
from .tables.table import DataColumn, DataTable, line_list
from .tables.units import Unit, heat_unit, names_money, price_unit
from .time.day_rows import unfolded
from .time.gaps import fill, find_gaps, gap_sizes, held, known_span
from .time.long_tables import one_series
from .time.reading import Reading, describe
from .time.stamps import Stamps
from .time.timeline import Timeline, arrange
from .time.times import stamps_and_values

_UNITS = "a price per kWh, MWh, GJ, MMBtu, therm, tonne, kg, litre, 1000 l, gallon or m³"
_CENTURY_S = 36525 * DAY
_DEAREST_KWH = 0.5
_AREA = re.compile(r"(SYS|[A-Z]{2}(\d|-[A-Z]{2})?)$")


@attrs.frozen(eq=False, kw_only=True)
class PriceReading(Reading):
    """A price file as it was read.

    ``series``, ``first``, ``last`` and ``mean`` are in the file's own unit. ``rows`` counts the
    rows that have a price.
    """

    amount: Unit | None
    first: float
    last: float
    mean: float
    held: bool
    """Whether a price stands across a gap, as it does unless it changes by the hour."""

    def gap_warnings(self) -> list[str]:
        if not self.held:
            return super().gap_warnings()
        starts_s, ends_s = find_gaps(self.series)
        fate = "a run holds the price before"
        return [f"{self.name}: {gap_sizes(starts_s, ends_s)}; {fate}"] if starts_s.size else []

    def on(
        self, calendar: Calendar, kwh_per_kg: float | None = None, kwh_per_m3: float | None = None
    ) -> tuple[Steps, list[str]]:
        """The price per kWh over the period, and sentences on what was filled."""
        if self.amount is None:
            raise InputError(no_unit(self))
        kwh = {"kWh": 1.0, "kg": kwh_per_kg, "m³": kwh_per_m3}[self.amount.base]
        if not kwh:
            key = "kwh_per_kg"
            if self.amount.base == "m³":
                key = "density_kg_m3" if kwh_per_kg else "kwh_per_m3"
            raise InputError(
                f"{self.name} has prices {self.amount.name}, and it takes the fuel's heating value "
                f"to turn them into prices per kWh; give the fuel a preset or {key}"
            )
        if self.held:
            prices, notes = self._held(calendar)
        else:
            laid = self.laid(self.series, calendar)
            prices, notes = fill(laid, self.step_s, calendar, self.gaps, self.name)
        return prices.scaled(self.amount.factor / kwh), notes + self.leap_notes(calendar)

    def _held(self, calendar: Calendar) -> tuple[Steps, list[str]]:
        laid = self.laid(self.series.between(*known_span(self.series)), calendar)
        prices = Steps(laid.edges_s, held(laid.values)).between(0, calendar.duration_s)
        starts_s, ends_s = find_gaps(laid.between(0, calendar.duration_s))
        if not starts_s.size:
            return prices, []
        since = calendar.format_time(starts_s[0])[:16]
        return prices, [
            f"{self.name}: {gap_sizes(starts_s, ends_s)} (from {since}) "
            "filled with the price before."
        ]


def _passes_for_kwh(reading: PriceReading) -> bool:
    """Prices with no unit are per kWh, as in a scenario, if heading and size do not belie it."""
    return 0 < reading.mean < _DEAREST_KWH and not re.search(r"(?i)/|per[\W_]", reading.column)


def no_unit(reading: PriceReading) -> str:
    if _passes_for_kwh(reading):
        return (
            f'{reading.name}: the column "{reading.column}" states no unit, and a run takes it as '
            f'per kWh; settle it with unit = "EUR/kWh", or another ({_UNITS})'
        )
    return (
        f'{reading.name}: the column "{reading.column}" does not state what the prices are for, '
        f'which a run needs; give it, such as unit = "EUR/MWh" ({_UNITS})'
    )


def read_prices(paths: Paths, options: DataFile, zone: str | None) -> PriceReading:
    """Read prices. ``zone`` is the period's, for stamps that state none."""
    reading = prices_from(read_tables(paths, options), options, zone)
    if reading.amount is not None:
        return reading
    if not _passes_for_kwh(reading):
        raise InputError(no_unit(reading))
    warnings = (*reading.warnings, no_unit(reading))
    return attrs.evolve(reading, amount=price_unit("per kWh"), warnings=warnings)


def prices_from(table: DataTable, options: DataFile, zone: str | None) -> PriceReading:
    """Prices can be described without their unit, so here it may stay unknown."""
    table = one_series(table, options, lambda name: bool(columns.PRICE_WORDS.search(words(name))))
    table = table if options.column else unfolded(table)
    stamps, column = stamps_and_values(table, options, lambda at: _price_column(table, at))
    values = without_codes(table, column, read_numbers(table, column, options.decimal), [-9999.0])
    unit = columns.chosen_unit(table, column, options.unit, price_unit, _UNITS)
    unit = unit or _exchange_unit(table, column)
    if options.stuck:
        table.notes.append("the key stuck has no effect, since a price may stand still")
    timeline = arrange(table, stamps, values, options, zone, lone_step_s=_CENTURY_S)
    skips = (timeline.starts_s[1:] > timeline.ends_s[:-1]).sum()
    if not timeline.regular or (timeline.step_s > HOUR and skips > max(1, len(values) / 3)):
        timeline = timeline if stamps.until_s is not None else _until_next(timeline)
    prices = timeline.values[:, 0]
    if unit:
        _point_out(table, prices, timeline, unit)
    series = timeline.steps(prices)
    fields = describe(table, column, stamps, timeline, series, unit and unit.name, options.gaps)
    known = prices[~np.isnan(prices)]
    fields["rows"] = len(known)
    if len(prices) == 1:
        fields["span"] = None
    return PriceReading(
        **fields,
        amount=unit,
        first=float(known[0]),
        last=float(known[-1]),
        mean=_mean(prices, timeline),
        held=timeline.step_s > HOUR or not timeline.regular,
    )


def _exchange_unit(table: DataTable, column: DataColumn) -> Unit | None:
    """Some exports of the power market name only the currency, and their prices are per MWh."""
    headings = {one.words.replace(" ", "") for one in table.columns}
    energinet = "pricearea" in headings and headings & {"hourutc", "timeutc", "hourdk", "timedk"}
    nord_pool = any(heading.startswith("deliverystart") for heading in headings)
    in_currency = re.search("price.*(eur|dkk|nok|sek|pln)", _said(column))
    if (energinet or nord_pool) and in_currency:
        source = "Energinet" if energinet else "Nord Pool"
    elif {"mapcode", "resolutioncode"} <= headings and column.words == "price":
        source = "ENTSO-E"
    else:
        return None
    table.notes.append(f"{column.title} is read per MWh, as {source} publishes it")
    return price_unit("per MWh")


def _said(column: DataColumn) -> str:
    return words(" ".join(column.above + column.labels))


def _mean(prices: Floats, timeline: Timeline) -> float:
    """The mean over time. Months count alike, as they do in a price office's own means."""
    known = ~np.isnan(prices)
    hours = timeline.steps(prices).hours if timeline.holds else timeline.hours
    even = hours[known].max() < 1.2 * hours[known].min()
    return float(np.average(prices[known], weights=None if even else hours[known]))


def _until_next(timeline: Timeline) -> Timeline:
    """A list of price changes has no gaps, and its last price stands as long as any other did."""
    timeline = attrs.evolve(timeline, regular=False)
    times_s = timeline.times_s
    longest_s = np.diff(times_s).max()
    if timeline.at_end:
        return attrs.evolve(timeline, starts_s=np.append(times_s[0] - longest_s, times_s[:-1]))
    last_s = max(timeline.ends_s[-1], times_s[-1] + longest_s)
    return attrs.evolve(timeline, ends_s=np.append(times_s[1:], last_s))


def is_price(column: DataColumn) -> bool:
    label = " ".join(column.labels)
    per_energy = re.search(r"\bper (kwh|mwh|gj)\b", column.words)
    return bool(columns.PRICE_WORDS.search(column.words) or names_money(label) or per_energy)


def _price_column(table: DataTable, stamps: Stamps) -> DataColumn:
    found = columns.value_columns(table, stamps.columns)
    found = columns.with_damaged(table, found, stamps.columns, is_price)
    unclaimed = [column for column in found if not columns.column_unit(column, heat_unit)]
    # Beside "System price", or under a title such as "Prices in EUR/MWh", areas are prices too.
    titled = prices_in_title(table)
    prices = [
        c for c in found if is_price(c) or (c in unclaimed and (titled or _AREA.match(c.name)))
    ]
    prices = prices if titled or any(map(is_price, prices)) else []
    prices.sort(key=lambda c: (not columns.column_unit(c, price_unit), "eur" not in _said(c)))
    likely = columns.narrowed(prices, list(dict.fromkeys(prices + unclaimed)) or found)
    return columns.only(table, likely, "the price")


def prices_in_title(table: DataTable) -> bool:
    return any(names_money(line) and price_unit(line) for line in table.titles.split("\n"))


def _point_out(table: DataTable, prices: Floats, timeline: Timeline, unit: Unit) -> None:
    if (prices < 0).any():
        table.notes.append(f"the price is negative ({line_list(timeline.lines[prices < 0])})")
    positive = prices[prices > 0]
    if positive.size and unit.base == "kWh" and np.median(positive) * unit.factor > 5:
        table.notes.append(
            f"a usual price of {np.median(positive) * unit.factor:,.4g} per kWh is implausible in "
            'most currencies; if it is in cents or per MWh, set unit = "ct/kWh" or unit = "EUR/MWh"'
        )
    if positive.size < 3:
        return
    spikes = prices > 50 * np.quantile(positive, 0.9, method="lower")
    if spikes.any():
        table.notes.append(
            f"a spike of {positive.max():,.6g} {unit.name} is over 50 times the usual high price "
            f"({line_list(timeline.lines[spikes])}); it is kept, so if it is a fault, correct it"
        )
