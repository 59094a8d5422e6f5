"""``boilerhouse bound``."""

from math import isclose
from pathlib import Path
from typing import Annotated

import typer

from .options import AsJson, Plugins, ScenarioName, Seed, Sets, open_scenario


def command(
    scenario: ScenarioName,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write bound.json in this folder.")
    ] = None,
    sets: Sets = None,
    seed: Seed = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Find the least cost and CO2 that any controller could reach."""
    from ..sim.saving.run_folder import write_json
    from ..studies.bound.study import NO_PRICES, bound
    from ..studies.running.folder import check_folder, inputs_of, save_study
    from .terminal import print_json, say, warn

    loaded = open_scenario(scenario, sets, seed, plugins)
    if out:
        check_folder(out, "bound")
    found = bound(loaded)

    def write(draft: Path) -> None:
        write_json(draft / "bound.json", found.to_dict())

    if out:
        save_study(out, "bound", inputs_of([loaded]), write)
    if as_json:
        for note in found.notes if found.reason is None else [f"no true bound: {found.reason}"]:
            warn(note)
        print_json(found.to_dict())
    elif found.fuel_cost is None:
        say(f"{loaded.name} has no true bound: {found.reason}.")
        say("Compare controllers with each other instead: boilerhouse compare --help")
    else:
        from ..analysis.economics.terms import economics_of

        currency = economics_of(loaded.layout.resolved).currency
        more = found.operating_cost is None or not isclose(found.operating_cost, found.fuel_cost)
        least = {
            "Least operating cost": (found.operating_cost if more else None, currency),
            "Least fuel cost": (found.fuel_cost, currency),
            "Least CO2": (found.co2_kg, "kg"),
        }
        rows = {
            label: f"{value:,.{0 if abs(value) >= 1000 else 2}f} {unit}".rstrip()
            for label, (value, unit) in least.items()
            if value is not None
        }
        if NO_PRICES in found.notes:
            rows["Least fuel cost"] = "unknown"
        width, several = max(map(len, rows)), len(rows) > 1
        say(f"{loaded.name}\n")
        for label, value in (rows | {"Heat to supply": f"{found.demand_kwh:,.0f} kWh"}).items():
            say(f"  {label:{width}}  {value}")
        better = "does better" if several else "pays less for fuel"
        say(f"\nNo controller that meets the demand {better}, even with perfect foresight.")
        if several:
            say("Each figure has a way of running of its own, so one run need not reach them all.")
        for note in found.notes:
            say(note)
    if out and not as_json:
        say(f"\nThis is also in {out / 'bound.json'}.")
