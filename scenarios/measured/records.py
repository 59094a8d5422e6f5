"""`read_records`: the signals of ``[measured]``, read from its files."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal
from weakref import WeakValueDictionary

import attrs
import numpy as np

from ...agents.markets.fuel import Fuel
from ...agents.markets.presets import PRESETS
from ...sim.clock import Calendar
from ...sim.data_file import DataFile
from ...sim.errors import InputError, refuse
from ...sim.series import Floats, Steps
from ...sim.spec import rules
from ...sim.tables import Faults, as_table, structure
from ..catalogue import sections
from ..files.cache import Files
from ..files.tables.joining import joint_name
from ..files.tables.rows import NoRowsError
from ..files.tables.table import DataTable
from ..files.time.gaps import known_span
from ..files.time.zones import moment
from ..paths import merged
from ..period import PLAIN_YEAR, Period, calendar_of
from ..signals import Measured, MeasuredSignal, uses_layout, with_flat_signals
from .draft import UnknownLayoutError
from .makers import BUNDLED, MakerLayout, bundled_layouts, read_layout
from .quantities import LEAST_STOCK_STEPS, Conversion, wanted_by
from .sheets import Found, Sheet, open_table, read_sheets
from .targets import Target, target_of, unit_sections

BRIDGED_S = 600.0
"""A value holds across a gap up to this long, as when a logger closes its daily file."""
MOST_SURVEYED = 12
"""So many files are opened to recognise a layout."""


@attrs.frozen(eq=False)
class Recorded:
    """One signal as it was read."""

    target: Target
    signal: MeasuredSignal
    series: Steps
    """Over seconds since 1970, with NaN where it is not known. A status is 0 or 1, and
    ``starts`` are per hour."""
    step_s: float

    def on(self, calendar: Calendar) -> Steps:
        """The series in seconds from a period's start, and NaN where it does not reach."""
        edges = np.concatenate([[-np.inf], self.series.edges_s, [np.inf]])
        values = np.concatenate([[np.nan], self.series.values, [np.nan]])
        shifted = Steps(edges - calendar.start.timestamp(), values)
        return _thinned(shifted.between(0.0, calendar.duration_s), self.target)


@attrs.frozen(eq=False)
class Records:
    """A plant's records, and what its scenario says of the agents in them."""

    signals: dict[str, Recorded]
    """By path, such as ``boilers.main.heat_kw``."""
    calendar: Calendar
    """The scenario's period, or else all that any signal covers."""
    warm_up_days: float
    tables: dict[str, dict[str, dict[str, Any]]]
    """The keys of agents and fuels by section and name, as far as they are given."""
    kwh_per_kg: dict[str, float]
    """The heating value of each agent whose fuel was measured by mass."""
    maker: str | None
    warnings: tuple[str, ...]
    filled: tuple[str, ...]


def compacted(series: Steps) -> Steps:
    """The same series without the edges at which nothing changes, also within gaps."""
    old, new = series.values[:-1], series.values[1:]
    return _kept(series, (old != new) & ~(np.isnan(old) & np.isnan(new)))


def _kept(series: Steps, inner_edges: np.ndarray) -> Steps:
    keep = np.append(True, inner_edges)
    return Steps(_shared(series.edges_s[np.append(keep, True)]), series.values[keep])


def _thinned(series: Steps, target: Target) -> Steps:
    """Compacted, but a number that mostly moves keeps its edges, which others can then share."""
    old, new = series.values[:-1], series.values[1:]
    if target.form == "status" or 2 * (old != new).sum() <= len(old):
        return compacted(series)
    return _kept(series, ~(np.isnan(old) & np.isnan(new)))


_EDGES: "WeakValueDictionary[bytes, Floats]" = WeakValueDictionary()


def _shared(edges: Floats) -> Floats:
    """One array for all the series that have these edges, which halves their memory."""
    return _EDGES.setdefault(hashlib.sha1(edges.tobytes()).digest(), edges)


def read_records(document: dict[str, Any], label: str, files: Files | None = None) -> Records:
    """Read the records of a scenario's document, whose plant may be incomplete.

    All problems are raised together. ``files`` keeps what was read for the next call.
    """
    document, faults = with_flat_signals(document), Faults()
    if not isinstance(given := document.get("measured"), Mapping):
        raise InputError(
            f"{label} has no [measured] table; add one with files and signals, or give the "
            "records' files themselves to `boilerhouse audit`"
        )
    written = given.get("signals", {})
    by_layout = uses_layout(given)
    table = {**given, "signals": {}} if by_layout else given
    measured = structure(Measured, table, "measured", faults)
    period = structure(Period, document.get("period", {}), "period", faults)
    tables = _described(document, faults)
    if measured is None or period is None or faults.problems:
        raise refuse(label, faults.problems)
    reader = _Reader(measured, period, tables, faults, files or Files())
    try:
        layout = reader.layout() if by_layout else None
        reader.choose(layout, document, written)
        signals = {} if faults.problems else reader.read()
    except UnknownLayoutError:
        raise
    except InputError as error:
        raise refuse(label, [*faults.problems, f"measured: {error}"]) from None
    if not signals and not faults.problems:
        faults.problems.append("measured.signals: none of them has a value in the files")
    calendar = None
    with faults.noting("period"):
        calendar = None if faults.problems else reader.calendar(signals)
    if calendar is None:
        raise refuse(label, faults.problems)
    return Records(
        signals,
        calendar,
        period.warm_up_days,
        tables,
        reader.kwh_per_kg,
        layout.name if layout else None,
        tuple(dict.fromkeys(faults.warnings)),
        tuple(reader.filled()),
    )


def _described(document: dict[str, Any], faults: Faults) -> dict[str, dict[str, dict[str, Any]]]:
    """The tables with their presets. Keys may be missing, but those given must be sound."""
    found: dict[str, dict[str, dict[str, Any]]] = {}
    for name, section in sections().items():
        content = document.get(name)
        if not section.named or not isinstance(content, Mapping):
            continue
        if not (section.agents or name == "fuels") or name in ("controllers", "circuits"):
            continue
        for agent, table in content.items():
            if not isinstance(table, Mapping) or table.get("enabled") is False:
                continue
            keys = {key: value for key, value in table.items() if key not in ("kind", "enabled")}
            cls, own = section.kinds.get(str(table.get("kind", section.default))), Faults()
            made = cls and structure(cls, keys, f"{name}.{agent}", own)
            foreign = {key for other in section.kinds.values() for key in rules(other)}
            faults.problems += [
                line
                for line in own.problems
                if "missing" not in line.partition(": ")[2][:12]
                and not ("unknown key" in line and line.split(":")[0].split(".")[-1] in foreign)
            ]
            found.setdefault(name, {})[agent] = as_table(made, defaults=False) if made else keys
    return found


@attrs.define
class _Reader:
    """The reading of one scenario's records, step by step."""

    measured: Measured
    period: Period
    tables: dict[str, dict[str, dict[str, Any]]]
    faults: Faults
    files: Files
    signals: dict[str, tuple[Target, MeasuredSignal]] = attrs.Factory(dict)
    optional: set[str] = attrs.Factory(set)
    """A layout's signals, which are skipped where the files lack their columns."""
    maker: MakerLayout | None = None
    sheets: list[Sheet] = attrs.Factory(list)
    kwh_per_kg: dict[str, float] = attrs.Factory(dict)
    bridged: list[np.ndarray] = attrs.Factory(list)

    @property
    def options(self) -> DataFile:
        return DataFile(**{key: getattr(self.measured, key) for key in rules(DataFile)})

    def _from_files(self, how: object, read: Callable[[list[Path]], Any]) -> Any:
        return self.files.read_all("measured", self.measured.files, (self.options, how), read)

    def layout(self) -> MakerLayout:
        if self.measured.layout:
            path = Path(self.measured.layout)
            bundled = BUNDLED / f"{path.name}.toml"
            return read_layout(bundled if bundled.is_file() and not path.is_file() else path)
        return self._from_files("layout", self._recognised)

    def _recognised(self, paths: list[Path]) -> MakerLayout:
        tables: dict[tuple[str, ...], DataTable] = {}
        layouts, empty = bundled_layouts(), None
        for path in paths[:: 1 + len(paths) // MOST_SURVEYED]:
            try:
                table, _ = open_table(path, self.options)
            except NoRowsError as error:
                empty = error
                continue
            headings = tuple(column.name for column in table.columns)
            if layout := next((one for one in layouts if one.fits(headings)), None):
                return layout
            kind = tuple(dict.fromkeys(headings)) if any(headings) else headings
            tables.setdefault(kind, table)
        if empty and not tables:
            raise empty
        unknown = UnknownLayoutError(
            f"the columns of {joint_name([path.name for path in paths])} are not those of a known "
            f"maker ({', '.join(layout.name for layout in layouts)}), so a scenario must say what "
            "they mean, in [measured.signals]"
        )
        unknown.files, unknown.tables = paths, list(tables.values())
        raise unknown

    def choose(
        self, layout: MakerLayout | None, document: dict[str, Any], written: Mapping[str, Any]
    ) -> None:
        """Settle the signals: the scenario's own, over those of the layout."""
        signals: dict[str, MeasuredSignal | None] = dict(self.measured.signals)
        if layout:
            self.maker, brought = layout, layout.expanded(document)
            self.optional = brought.keys() - written.keys()
            signals = {
                path: structure(MeasuredSignal, table, f"measured.signals.{path}", self.faults)
                for path, table in merged(brought, written).items()
            }
        owners: dict[str, str] = {}
        for path, signal in signals.items():
            with self.faults.noting(f'measured.signals."{path}"'):
                target = target_of(path)
                if owners.setdefault(target.agent, target.section) != target.section:
                    raise InputError(
                        f"the name is already taken by {owners[target.agent]}.{target.agent}; "
                        "rename one"
                    )
                if any(target == other for other, _ in self.signals.values()):
                    raise InputError("burning and running are one signal; keep one")
                if signal:
                    _require_fitting(target, signal)
                    self.signals[path] = (target, signal)

    def read(self) -> dict[str, Recorded]:
        self.signals = {
            path: (target, attrs.evolve(signal, series=signal.series or self.measured.series))
            for path, (target, signal) in self.signals.items()
        }
        each = (wanted_by(s, key) for _, s in self.signals.values() for key in s.columns())
        wanted = tuple(dict.fromkeys(one for some in each for one in some))
        stated = self.measured.timezone or self.period.timezone
        zones = self.maker.timezones if self.maker and not stated else ()
        zones, start = zones or (self.period.timezone,), self.period.start
        year = start.year if start else PLAIN_YEAR
        own = (s for path, (_, s) in self.signals.items() if path in self.optional)
        exact = frozenset(name for s in own for names in s.columns().values() for name in names)
        found: Found = self._from_files(
            (wanted, zones, year, exact),
            lambda paths: read_sheets(paths, wanted, self.options, zones, year, exact),
        )
        self.sheets = found.sheets
        if self.maker and self.maker.timezones and not stated and found.sheets:
            self.faults.warnings.append(
                f"the files of {self.maker.name} state no zone, and are read in "
                f"{found.sheets[0].timeline.zone}; if that is wrong, set measured.timezone"
            )
        recorded = {}
        for path, (target, signal) in self.signals.items():
            try:
                if one := self._one(path, target, signal, found):
                    recorded[path] = one
            except InputError as error:
                if path in self.optional:
                    self.faults.warnings.append(f"{path} is left out: {error}")
                else:
                    self.faults.problems.append(f'measured.signals."{path}": {error}')
        said = [*found.warnings, *(w for sheet in self.sheets for w in sheet.table.warnings())]
        self.faults.warnings += said
        return recorded

    def _one(
        self, path: str, target: Target, signal: MeasuredSignal, found: Found
    ) -> Recorded | None:
        keys = [key for key in signal.columns() if key != "stock_column"]
        needed = [one for key in keys for one in wanted_by(signal, key)]
        sheets = [sheet for sheet in found.sheets if all(one in sheet.columns for one in needed)]
        if not sheets and path in self.optional:
            return None
        if not sheets:
            reasons = [found.absent[one] for one in needed if one in found.absent]
            raise InputError(next(iter(reasons), "its columns must all stand in one file"))
        if self.maker and (keys := self.maker.agents.get(target.section)):
            agents = self.tables.setdefault(target.section, {})
            agents[target.agent] = keys | agents.get(target.agent, {})

        def conversions() -> list[Conversion]:
            stuck, value = signal.stuck or self.measured.stuck, self._heating_value(target, signal)
            return [Conversion(sheet, signal, target, stuck, value) for sheet in sheets]

        if signal.run_column is not None and signal.kg_per_min is None:
            signal = attrs.evolve(signal, kg_per_min=self._rate(path, signal, conversions()))
        series = _overlaid([one.series() for one in conversions()], sheets)
        if np.isnan(series.values).all():
            self.faults.warnings.append(
                f"{path} is left out: {sheets[0].columns[needed[0]].title} holds no true value, "
                "as when no sensor is connected"
            )
            return None
        step_s = min(sheet.timeline.step_s for sheet in sheets)
        return Recorded(target, signal, self._bridged(series, target), step_s)

    def _rate(self, path: str, signal: MeasuredSignal, conversions: list[Conversion]) -> float:
        fed = [one.fed() for one in conversions] if signal.stock_column is not None else []
        kg, minutes, count = np.reshape(fed, (-1, 3)).sum(axis=0)
        if count < LEAST_STOCK_STEPS or not minutes:
            raise InputError(
                "no count of the stock shows what the auger feeds; weigh that, and give it, as "
                f"--set measured.signals.{path}.kg_per_min=0.1"
            )
        rate = float(f"{kg / minutes:.4g}")
        self.faults.warnings.append(
            f"{path} is estimated from the auger's duty at {rate:g} kg/min, as "
            f'"{signal.stock_column}" shows over {kg:,.0f} kg; kg_per_min sets a weighed rate'
        )
        return rate

    def _heating_value(
        self, target: Target, signal: MeasuredSignal
    ) -> Callable[[Literal["kg", "m³"]], float]:
        def kwh_per(unit: Literal["kg", "m³"]) -> float:
            key = "kwh_per_kg" if unit == "kg" else "kwh_per_m3"
            value = signal.kwh_per_kg if unit == "kg" else signal.kwh_per_m3
            own = self.tables.get(target.section, {}).get(target.agent, {})
            fuel = fuel_spec(self.tables, own.get("fuel"))
            if not (value := value or (fuel and fuel.kwh_per(unit))):
                raise InputError(
                    f"fuel in {unit} needs a heating value; add {key}, or give "
                    f"{target.section}.{target.agent} a fuel that has one"
                )
            if unit == "kg":
                self.kwh_per_kg[target.agent] = value
            return value

        return kwh_per

    def _bridged(self, series: Steps, target: Target) -> Steps:
        if not np.isnan(series.values).any():
            self.bridged.append(np.zeros(0))
            return _thinned(series, target)
        series = _thinned(series, target)
        short = np.isnan(series.values) & (np.diff(series.edges_s) <= BRIDGED_S)
        short[[0, -1]] = False
        places, values = np.flatnonzero(short), series.values.copy()
        values[places] = 0.0 if target.form == "count" else values[places - 1]
        self.bridged.append(np.diff(series.edges_s)[places])
        return _thinned(Steps(series.edges_s, values), target)

    def filled(self) -> Iterator[str]:
        if (most := max(self.bridged, key=np.sum)).size:
            yield (
                f"The last value is held across gaps of up to {BRIDGED_S / 60:.0f} minutes: "
                f"{most.size:,} of them, {most.sum() / 60:,.0f} minutes in all."
            )

    def calendar(self, signals: dict[str, Recorded]) -> Calendar:
        ends = [end for one in signals.values() for end in known_span(one.series).tolist()]
        zone = self.period.timezone or self.measured.timezone or self.sheets[0].timeline.zone
        span = (moment(min(ends)), moment(max(ends)))
        calendar = calendar_of(self.period, zone or "UTC", {"measured": span}, leap=False)
        if all(np.isnan(one.on(calendar).values).all() for one in signals.values()):
            first, last = (f"{end.astimezone(calendar.zone):%Y-%m-%d %H:%M}" for end in span)
            raise InputError(f"no record lies within it; the records run from {first} to {last}")
        return calendar


def fuel_spec(tables: Mapping[str, Mapping[str, Any]], name: object) -> Fuel | None:
    """A fuel as the scenario describes it, or else the preset of its name."""
    if not isinstance(name, str):
        return None
    table = tables.get("fuels", {}).get(name, {"preset": name} if name in PRESETS else None)
    return None if table is None else structure(Fuel, table, "", Faults())


def _require_fitting(target: Target, signal: MeasuredSignal) -> None:
    """Refuse a signal with no column, and the keys that its quantity would leave idle."""
    if not any(signal.columns().get(key) for key in ("column", "flow_column", "run_column")):
        raise InputError('it names no column; add one, as column = "Vorlauf"')
    fuel = target.quantity == "fuel_kw" and target.section in unit_sections()
    for keys, fits, whose in (
        (("values", "above", "below"), target.form == "status", "a status, such as burning"),
        (("cumulative",), target.form in ("power", "count"), "a power or starts"),
        (("flow_column", "kwh_per_m3_k"), target.form == "power", "a flow of heat"),
        (("run_column", "kg_per_min", "stock_column", "kwh_per_kg", "kwh_per_m3"), fuel, "fuel_kw"),
    ):
        for key in keys:
            if getattr(signal, key) is not None and not fits:
                raise InputError(f"{key} belongs to {whose}, not to {target.quantity}; remove it")
    if signal.values == ():
        raise InputError("values is empty; list the codes for which it is true, such as [3, 4]")


def _overlaid(parts: Sequence[Steps], sheets: Sequence[Sheet]) -> Steps:
    """The series of several sheets as one. Where two have a value, they must agree."""
    if len(parts) == 1:
        return parts[0]
    edges = np.unique(np.concatenate([part.edges_s for part in parts]))
    values, starts = np.full(len(edges) - 1, np.nan), edges[:-1]
    for part, sheet in zip(parts, sheets, strict=True):
        inside = (starts >= part.edges_s[0]) & (starts < part.edges_s[-1])
        own = np.where(inside, part.at(starts), np.nan)
        differs = np.abs(own - values) > 1e-9
        if np.diff(edges)[differs].sum() > max(BRIDGED_S, 2 * sheet.timeline.step_s):
            raise InputError(
                f"{sheets[0].table.name} and {sheet.table.name} both have this column, with other "
                'values for the same times; choose the files with a pattern, as file = "a*.csv"'
            )
        values = np.where(np.isnan(values), own, values)
    return Steps(edges, values)
