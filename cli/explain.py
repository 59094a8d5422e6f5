"""``boilerhouse explain``."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .options import Agents, AsJson, RunFolder
from .terminal import number, print_json, print_table, say

if TYPE_CHECKING:
    from ..sim.run import Run


def command(
    folder: RunFolder,
    at: Annotated[
        str,
        typer.Option(metavar="T", help="The time, such as 2025-11-21T06:42.", show_default=False),
    ],
    agents: Agents = None,
    as_json: AsJson = False,
) -> None:
    """Show the plant's state at a time, and the events that led to it."""
    from ..analysis.inspection.events import reason_of, require_agents
    from ..analysis.inspection.explain import explain
    from ..sim.saving.run_folder import open_run
    from ..sim.words import second

    run = open_run(folder)
    found = explain(run, at)
    if agents:
        require_agents(run, agents)
        for part in ("agents", "controllers"):
            found[part] = {name: one for name, one in found[part].items() if name in agents}
        found["why"] = [c for c in found["why"] if any(event["agent"] in agents for event in c)]
    if as_json:
        print_json(found)
        return
    say(f"{run.name} at {second(found['time'])} ({run.calendar.timezone})\n")
    for name, one in found["controllers"].items():
        say(f"{name} is in mode {one['mode']} since {second(one['since'])}: {one['reason']}\n")
    states = (
        (name, agent["kind"], _state(agent["values"])) for name, agent in found["agents"].items()
    )
    print_table(row for row in states if row[2])
    if run.origin == "measured":
        say("\nThese are a plant's records. Events are inferred, and their causes are not known.")
        print_table(
            [second(one["time"]), one["agent"], one["event"], one["reason"]]
            for (one,) in found["why"]
        )
        return
    for chain in found["why"] if agents else _current(run, found):
        say(f"\nWhat led to {chain[-1]['agent']}'s {chain[-1]['event']}:")
        print_table(
            [second(one["time"]), one["agent"], one["event"], reason_of(one)] for one in chain
        )


def _current(run: "Run", found: dict[str, Any]) -> list[list[dict[str, Any]]]:
    """The chains, without those of backups that have been off for over a day."""
    from ..analysis.findings import backup

    backups = {name for facts in run.controllers().values() for name in backup.backups(facts)}
    lately_s = run.calendar.seconds(datetime.fromisoformat(found["time"])) - 86_400

    def old(event: dict[str, Any]) -> bool:
        name = event["agent"]
        if name not in backups or event["event"] != "stop" or event["time_s"] >= lately_s:
            return False
        return found["agents"][name]["values"]["phase"] != run.agents[name]["phases"][-1]

    return [chain for chain in found["why"] if not old(chain[-1])]


def _state(values: dict[str, Any]) -> str:
    """States in words, then the numbers. Flows of zero are left out."""
    from ..analysis.pages.units import named

    words = [
        value if name == "phase" else f"{name.replace('_', ' ')} {value}"
        for name, value in values.items()
        if isinstance(value, str) and value != "none"
    ]
    for quantity, value in values.items():
        if value is None or (quantity == "drive_kw" and value < 0):
            continue
        if quantity == "heating":
            words.append("heating" if value else "not heating")
        elif quantity == "on_sale":
            words.append("on sale" if value else "not on sale")
        elif quantity == "electricity_kw" and value < 0:
            words.append(f"makes {number(-value)} kW of electricity")
        elif quantity in ("fill", "modulation"):
            words.append(f"{quantity} {value:.1%}")
        elif not isinstance(value, str) and (value or not quantity.endswith("_kw")):
            name, unit = named(quantity)
            words.append(f"{name} {number(value)} {unit}".rstrip())
    if unknown := [quantity for quantity, value in values.items() if value is None]:
        words.append("no record" + f" of {', '.join(unknown)}" * (len(unknown) < len(values)))
    return ", ".join(words)
