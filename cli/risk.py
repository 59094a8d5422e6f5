"""``boilerhouse risk``."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from ..sim.errors import InputError, suggest
from .invest import (
    Baseline,
    BaselineSets,
    Out,
    Project,
    open_baseline,
    open_plant,
    results_folder,
    save,
)
from .options import AsJson, Plugins, Seed, Sets, load_plugins
from .study_options import print_tables

if TYPE_CHECKING:
    from ..analysis.risk.price_fit import PriceFit

N = TypeVar("N", int, float)


def command(
    project: Project,
    baseline: Baseline = None,
    mode: Annotated[
        str,
        typer.Option(
            metavar="paths|averaged",
            help="A draw for each period, or one steady rate a path from the mean of 2000 draws.",
        ),
    ] = "paths",
    paths: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many paths. By default 10,000, or 2,000 if averaged."),
    ] = None,
    discount_rate: Annotated[
        str | None,
        typer.Option(
            metavar="LOW:HIGH", help="A range, or one rate. By default 0 to twice the scenario's."
        ),
    ] = None,
    correlation: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[FUEL,FUEL=]R", help="Of two fuels' changes (may be repeated), or of all."
        ),
    ] = None,
    history: Annotated[
        list[str] | None,
        typer.Option(metavar="FUEL=FILE", help="Fit a fuel's changes to these past prices."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="[FUEL=]COLUMN", help="The column of a history that has several."),
    ] = None,
    read: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="How to read the histories, such as sheet=Prices."),
    ] = None,
    every: Annotated[
        str | None,
        typer.Option(
            metavar="month|quarter|year", help="The period of the fit. By default the shortest."
        ),
    ] = None,
    history_years: Annotated[
        str | None, typer.Option(metavar="FIRST:LAST", help="Fit only these calendar years.")
    ] = None,
    trend: Annotated[
        str | None,
        typer.Option(
            metavar="scenario|history",
            help="Where a fitted price's trend comes from. By default the fuel's escalation.",
        ),
    ] = None,
    out: Out = None,
    sets: Sets = None,
    baseline_sets: BaselineSets = None,
    seed: Seed = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Appraise a project under random fuel prices and discount rates."""
    import attrs

    from ..analysis.money_report import tables
    from ..studies.money.risk import risk
    from .progress import showing_progress
    from .terminal import print_json, say, say_if_any, warn

    rates = _range("--discount-rate", discount_rate, float, "0:0.1")
    years = _range("--history-years", history_years, int, "2016:2020")
    if trend is not None and not history:
        raise InputError("--trend needs --history FUEL=FILE")
    folder = results_folder("risk", project, out)
    load_plugins(plugins)
    with showing_progress():
        study = risk(
            open_plant(project, sets, seed),
            open_baseline(baseline, baseline_sets, seed),
            mode=mode,
            paths=paths,
            discount_rate=rates,
            correlation=_correlation(correlation or []),
            fits=_fits(history or [], column or [], read or [], every, years),
            trend=trend or "scenario",
            seed=seed,
        )
    save(study, "risk", folder)
    warn(*study.notes)
    if as_json:
        print_json(study.to_dict())
        return
    say("\n".join([*tables.plants(study.case), "", tables.risk_verdict(study)]))
    if not study.case.costs_are_known:
        say_if_any(study.case.not_counted_line)
        return
    print_tables([tables.spreads(study)])
    say_if_any(study.case.not_counted_line)
    say("\n".join(["", *tables.findings(study)]))
    print_tables([tables.price_changes(study), tables.fits(study)])
    for fuel, fit in study.fits.items():
        drawn = attrs.evolve(fit, change=study.drawn.changes[fuel])
        say(f"\nTo keep this fit, add to [fuels.{fuel}]:\n  {drawn.setting()}")
    print_tables([tables.ranking(study), tables.tornado(study)])
    say(f"\nOpen {folder / 'risk.html'} in a browser. The cash flows are in risk.xlsx there.")


def _range(flag: str, text: str | None, kind: Callable[[str], N], like: str) -> tuple[N, N] | None:
    if text is None:
        return None
    low, _, high = text.partition(":")
    try:
        return kind(low), kind(high or low)
    except ValueError:
        raise InputError(f'{flag}: "{text}" is no range; write one such as {like}') from None


def _pair(flag: str, text: str, like: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    if not key or not value:
        raise InputError(f'{flag}: "{text}" lacks a part; write {like}')
    return key.strip(), value


def _correlation(texts: list[str]) -> float | dict[tuple[str, str], float]:
    pairs = {}
    try:
        if len(texts) == 1 and "=" not in texts[0]:
            return float(texts[0])
        for text in texts:
            names, value = text.split("=")
            first, second = map(str.strip, names.split(","))
            pairs[first, second] = float(value)
    except ValueError:
        raise InputError(
            f"--correlation: {' '.join(texts)} cannot be read; write one number for all fuels, "
            "or each pair as oil,gas=0.7"
        ) from None
    return pairs


def _fits(
    histories: list[str],
    columns: list[str],
    read: list[str],
    every: str | None,
    years: tuple[int, int] | None,
) -> "dict[str, PriceFit]":
    from ..sim.data_file import DataFile
    from ..sim.spec import rules
    from ..studies.money.price_history import fit_prices

    files = dict(
        _pair("--history", text, "FUEL=FILE, such as oil=prices.csv") for text in histories
    )
    if not files and (columns or read or every or years):
        raise InputError("--column, --read, --every and --history-years need --history FUEL=FILE")
    common = dict(_pair("--read", text, "KEY=VALUE, such as sheet=Prices") for text in read)
    for key in common.keys() - rules(DataFile):
        raise InputError(f"--read: {key} is an unknown key; {suggest(key, rules(DataFile))}")
    options = {fuel: dict(common) for fuel in files}
    for text in columns:
        fuel, _, name = text.partition("=")
        if name and fuel not in files:
            raise InputError(f'--column: "{fuel}" has no --history; {suggest(fuel, files)}')
        for one in [fuel] if name else files:
            options[one]["column"] = name or text
    fits = {}
    for fuel, file in files.items():
        try:
            fits[fuel] = fit_prices(file, every=every, years=years, **options[fuel])
        except InputError as error:
            remedy = "\nHere, give a column as --column NAME, and other keys as --read KEY=VALUE."
            raise InputError(f"{error}{remedy if ' = ' in str(error) else ''}") from None
    return fits
