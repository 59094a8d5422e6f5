"""The weather of one file or several, such as a station's file for each year, as one table."""

import attrs
import numpy as np

from ....sim.data_file import DataFile
from ....sim.errors import InputError
from ..tables.cells import quoted, words
from ..tables.columns import TEMPERATURE_WORDS
from ..tables.joining import Paths, each, joined, read_tables
from ..tables.numbers import MISSING_CODES, read_numbers, without_codes
from ..tables.rows import open_source
from ..tables.table import DataTable, read_table
from ..tables.units import to_celsius
from ..time.long_tables import one_series
from .columns import plain_format
from .format import WeatherFormat
from .formats import recognise

_SAME_PLACE_DEG = 0.2


def format_of(paths: Paths, options: DataFile) -> WeatherFormat:
    """The files' format, with the rows of all of them."""
    first, *others = each(paths)
    source = open_source(first, options)
    form = recognise(source, options)
    if form is None:
        table = read_tables(paths, options) if others else read_table(source)
        return plain_format(_one_place(table, options), options)
    if options.series and ", series " not in form.table.form:
        form.table.notes.append(f"the key series has no effect on {form.format}")
    if not others:
        return form
    forms = [form]
    for path in others:
        forms.append(_alike(form, recognise(open_source(path, options), options), path.name))
    forms = _in_one_unit(forms, options)
    offsets = [one.stamps.offset_s for one in forms if one.stamps.offset_s is not None]
    stamps = attrs.evolve(
        form.stamps,
        days=np.concatenate([one.stamps.days for one in forms]),
        clock_s=np.concatenate([one.stamps.clock_s for one in forms]),
        offset_s=np.concatenate(offsets) if len(offsets) == len(forms) else None,
    )
    table = joined(one.table for one in forms)
    columns = tuple(table.find(column.name) or column for column in stamps.columns)
    return attrs.evolve(
        form,
        table=table,
        stamps=attrs.evolve(stamps, columns=columns),
        units={name: unit for one in forms for name, unit in one.units.items()},
        missing=tuple({code for one in forms for code in one.missing}),
    )


def _in_one_unit(forms: list[WeatherFormat], options: DataFile) -> list[WeatherFormat]:
    """A column that only some of the files have in tenths of a degree is turned into degrees."""
    for name in dict.fromkeys(name for form in forms for name in form.units):
        files = {form.units[name]: form.table.name for form in forms if name in form.units}
        if files.keys() == {"°C", "0.1 °C"}:
            forms = [_in_degrees(form, name, options) for form in forms]
        elif len(files) > 1:
            said = " and ".join(f"{unit} in {file}" for unit, file in files.items())
            raise InputError(f"{quoted(name)} has the unit {said}; name only files with one unit")
    return forms


def _in_degrees(form: WeatherFormat, name: str, options: DataFile) -> WeatherFormat:
    if not (column := form.table.find(name)):
        return form
    mark = options.decimal or ("comma" if "," in column.text else "point")
    numbers = without_codes(
        form.table, column, read_numbers(form.table, column, mark), MISSING_CODES
    )
    text = "\n".join(f"{value:.2f}" for value in to_celsius(numbers, form.units[name]))
    text = text.replace("nan", "").replace(".", "," if options.decimal == "comma" else ".")
    columns = [one.holding(text) if one is column else one for one in form.table.columns]
    table = attrs.evolve(form.table, columns=columns)
    return attrs.evolve(form, table=table, units=form.units | {name: "°C"})


def _one_place(table: DataTable, options: DataFile) -> DataTable:
    return one_series(table, options, lambda name: bool(TEMPERATURE_WORDS.search(words(name))))


def _alike(first: WeatherFormat, form: WeatherFormat | None, name: str) -> WeatherFormat:
    """A further file's format, which must differ from the first one's only in its rows."""
    if form is None or form.format != first.format:
        fault = f"is not in the format of {first.table.name} ({first.format})"
    elif first.stamps.year_hours or form.stamps.year_hours:
        fault = f"and {first.table.name} cannot be joined, since a typical year has no dates"
    elif (form.stamps.zone, form.stamps.at_end) != (first.stamps.zone, first.stamps.at_end):
        fault = f"keeps another clock than {first.table.name}"
    elif (form.sun_at_s, form.sun_before) != (first.sun_at_s, first.sun_before):
        fault = f"has its irradiance at another time of the step than {first.table.name}"
    elif any(
        here is not None and there is not None and abs(here - there) > _SAME_PLACE_DEG
        for here, there in zip(first.site[:2], form.site[:2], strict=True)
    ):
        fault = f"is of another place than {first.table.name}"
    else:
        return form
    raise InputError(f"{name} {fault}; name only files that continue each other")
