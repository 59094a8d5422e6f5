"""A table of buildings as a planner types it: "Gebäude", "Oil (l/a)", "85%" and "EFH"."""

import re
from typing import NamedTuple

from ...agents.demand.bdew import USES
from ..files.fuel_amounts import FUEL_WORDS
from ..files.tables.cells import tidy, words
from ..files.tables.units import fuel_unit, heat_unit

NAME_WORDS = ("name", "building(?: name)?", "geb(?:ä|a|ae)ude", "obje[kc]t", "liegenschaft")
NAME_WORDS += ("bezeichnung", "abnehmer", "customer", "kunde", "nome?", "b[aâ]timent", "edificio")
NAME_WORDS += ("address", "adresse")
"""The headings of the column of names, the likeliest first."""
UNIT, AMOUNT = "<unit>", "<amount>"
"""The keys of two columns that give a consumption together."""

_HEADINGS = {
    "use": r"(building |type of )?(use|usage|type)|(gebaude|gebaeude)?(typ|art)|nutzung(sart)?"
    r"|category|kategorie|uso|tipo",
    "efficiency": r".*(efficiency|wirkungsgrad|nutzungsgrad|rendement|rendimento).*|eta",
    "kwh_per_litre": r"(heizwert |heating value )?kwh (per |pro |je )?(l|litre|liter)",
    "kwh_per_m3": r"(heizwert |heating value )?kwh (per |pro |je )?m3",
    "kwh_per_kg": r"(heizwert |heating value )?kwh (per |pro |je )?kg",
    "connection_year": r"(year (of )?)?connect(ion|s|ed in)( in| year)?|year connected"
    r"|anschluss( ?jahr| ab)?",
    "count": r"anzahl|number of buildings",
    UNIT: r"units?|einheit|unite|unita",
}
_CONSUMED = re.compile(r"consum|verbrauch|bedarf|demand|amount|menge|consommation")
_OTHER = re.compile(
    r"water|wasser|electri|strom|co2|price|preis|cost|kosten|\bm2\b|volum|tank|speicher|lager"
    r"|stock|heizwert|brennwert|heating value|raum"
)
_YEARLY = re.compile(
    r"\s*(/|\bper\b|\bpro\b|\bim\b|\ba\b)\s*(a|y|yr|year|jahr|an|anno|annum)\b\.?|\bp\.a\.", re.I
)
_OTHER_USES = {
    "house": "einfamilienhaus|zweifamilienhaus|zfh|dhh|doppelhaushalfte|reihenhaus|wohnhaus|home"
    "|(single family|detached|terraced)( house| home)?",
    "flats": "mehrfamilienhaus|(block of )?(flats?|apartments?)( block| building)?"
    "|multi family( house)?",
    "trade": "gewerbe|commercial|business",
    "public": "rathaus|town hall|gemeindehaus|offentlich|kommunal",
    "school": "(grund)?schule|kindergarten|kita",
    "office": "buro|buero|verwaltung|offices|bank",
    "shop": "laden|handel|einzelhandel|retail|supermarkt|supermarket",
    "workshop": "werkstatt|garage",
    "restaurant": "gasthof|gasthaus|gaststatte|inn|pub",
    "hotel": "pension|beherbergung",
    "care_home": "(pflege|alten|senioren)heim|nursing home",
    "bakery": "backerei|baeckerei",
    "laundry": "wascherei|waescherei",
    "horticulture": "gartnerei|gartenbau|greenhouse",
}


class Column(NamedTuple):
    """What a column holds: a key, and the factor from its cells to that key's unit."""

    key: str
    factor: float = 1.0
    open: bool = False
    """Whether its kWh could be heat or fuel."""


def column_of(heading: str) -> Column | None:
    """The key that a heading means, though it does not spell it."""
    said = words(heading)
    for key, pattern in _HEADINGS.items():
        if re.fullmatch(pattern, said):
            return Column(key)
    if _OTHER.search(words(tidy(heading))):
        return None
    if (found := amount_of(heading)) or not _CONSUMED.search(said):
        return found
    return Column(AMOUNT)


def amount_of(label: str) -> Column | None:
    """The key of a year's consumption in the unit that a heading or a cell names."""
    bare = _YEARLY.sub("", tidy(label)).replace("_", " ").strip()
    if heat := heat_unit(bare):
        is_heat = re.search(r"heat\b|wa?e?rme|chaleur|calore", words(bare))
        fuel = FUEL_WORDS.search(words(bare)) and not is_heat
        key = "annual_fuel_kwh" if fuel else "annual_kwh"
        return Column(key, heat.factor, not (fuel or is_heat)) if heat.base == "kWh" else None
    unit = fuel_unit(bare) or next(filter(None, map(fuel_unit, words(bare).split())), None)
    if unit and unit.base == "kg":
        return Column("annual_kg", unit.factor)
    if unit and unit.base == "m³":
        liquid = re.match(r"[hk]?l(?!oose)|.*gal|b", unit.name)
        return (
            Column("annual_litres", 1e3 * unit.factor)
            if liquid
            else Column("annual_m3", unit.factor)
        )
    return None


def is_loose_wood(heading: str) -> bool:
    return bool(re.search(r"srm|loose|chips|hack|holz|wood", words(heading)))


def use_of(cell: str) -> str:
    """A use by its name, its BDEW type or a common word. Any other text is given back."""
    said = words(cell)
    for use, kind in USES.items():
        if said in (use.replace("_", " "), kind.lower()):
            return use
    return next((use for use, others in _OTHER_USES.items() if re.fullmatch(others, said)), cell)
