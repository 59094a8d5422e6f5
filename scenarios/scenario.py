"""A checked scenario, with all its inputs read."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from ..sim.errors import InputError, refuse
from ..sim.layout import Layout
from ..sim.run import FORMAT
from ..sim.spec import Spec
from ..sim.tables import Faults
from .checking import (
    check_plant,
    disabled_paths,
    entries_of,
    resolved,
    stated_zeros,
    stray_fuels,
    top_of,
    with_defaults,
)
from .demand.building_table import with_building_tables
from .document import rename_files, with_changes
from .files.cache import Files
from .idle_keys import idle_keys
from .inputs import read_inputs
from .signals import with_flat_signals
from .unit_presets import fit_presets


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Scenario:
    """A checked scenario with its inputs read, as `load` makes it.

    It needs no file any more, so it can be sent to another machine.
    """

    name: str
    warnings: tuple[str, ...]
    layout: Layout
    readings: dict[str, Any]
    """How each data file was read, by the path of its table."""
    document: dict[str, Any]
    """The tables as they were written, over their bases."""
    label: str
    folder: Path
    files: Files

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}>"

    def changed(self, changes: Mapping[str, Any]) -> "Scenario":
        """The scenario with other values at some paths. Files already read are not read again."""
        files = Files(dict(self.files.known))
        return checked(self.document, self.label, self.folder, files, changes)


def checked(
    written: dict[str, Any],
    label: str,
    folder: Path,
    files: Files,
    changes: Mapping[str, Any] | None = None,
) -> Scenario:
    """Change a document, check it and read its inputs, or raise one error with every problem."""
    document = with_flat_signals(with_changes(written, changes or {}, folder))
    faults = Faults()
    top = top_of(document, faults)
    whole, recorded = document, {}
    if "measured" in document:
        from .measured.weather import with_recorded_weather

        whole, recorded = with_recorded_weather(document, label, files)
    entries = entries_of(with_building_tables(whole, files, faults), faults)
    inputs = read_inputs(entries, top.seed, files, faults, recorded)
    if not faults.problems and not any(entry.section.agents for entry in entries):
        faults.problems.append("there is no plant; add tables such as [loads.NAME], [boilers.NAME]")
    if faults.problems or inputs is None:
        error = refuse(label, faults.problems)
        if "measured" in document and re.search(": missing|there is no plant", str(error)):
            raise InputError(
                f"{error}\nOnly a simulation needs a whole plant. To read the records of "
                f"[measured], use: boilerhouse audit {label}"
            )
        raise error

    fit_presets(entries)
    entries = with_defaults(entries)
    calendar, name = inputs.calendar, top.name or Path(label).stem
    stored = {"format": FORMAT, "name": name, "seed": top.seed, "tolerance_k": top.tolerance_k}
    stored |= resolved(entries)
    if disabled := disabled_paths(document):
        stored["disabled"] = disabled
    if zeros := stated_zeros(entries):
        stored["stated_zeros"] = zeros
    rename_files(stored, lambda file: Path(file).name)
    warm_up_days = stored.get("period", {}).get("warm_up_days")
    stored["period"] = {
        "start": calendar.time(0).isoformat(),
        "end": calendar.time(calendar.duration_s).isoformat(),
        "timezone": calendar.timezone,
    } | ({"warm_up_days": warm_up_days} if warm_up_days else {})
    tables: dict[str, dict[str, Spec]] = {}
    for entry in entries:
        if entry.spec is not None:
            tables.setdefault(entry.section.name, {})[entry.name] = entry.spec
    layout = Layout(
        calendar=calendar,
        seed=top.seed,
        tables=tables,
        resolved=stored,
        tolerance_k=top.tolerance_k,
        weather=inputs.weather,
        inputs=inputs.series,
    )
    check_plant(entries, layout, faults)
    if faults.problems:
        raise refuse(label, faults.problems)
    faults.warnings += list(idle_keys(entries, layout, faults.warnings))
    before = written.get("fuels")
    added = set(tables.get("fuels", ())) - set(before if isinstance(before, Mapping) else ())
    warnings = list(dict.fromkeys([*faults.warnings, *stray_fuels(layout, added)]))
    stored |= {"inputs": files.used, "warnings": warnings, "filled": inputs.filled}
    stored |= {"derived": inputs.derived} if inputs.derived else {}
    return Scenario(
        name=name,
        warnings=tuple(warnings),
        layout=layout,
        readings=inputs.readings,
        document=document,
        label=label,
        folder=folder,
        files=files,
    )
