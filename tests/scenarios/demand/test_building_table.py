import boilerhouse as bh
import pytest
from boilerhouse.sim.errors import InputError

PLANT = """
[period]
start = 2025-01-06
end = 2025-01-13
[weather]
temperature_c = 0
[buildings.town]
file = "town.csv"
indoor_c = 18
floor_area_m2 = 100
[fuels.gas]
price_per_kwh = 0.1
[boilers.boiler]
fuel = "gas"
max_kw = 5000
efficiency = 1
"""


@pytest.fixture
def load(tmp_path):
    def loaded(text, changes=None, encoding="utf-8"):
        (tmp_path / "plant.toml").write_text(PLANT, encoding="utf-8")
        (tmp_path / "town.csv").write_bytes(text.encode(encoding))
        return bh.load(tmp_path / "plant.toml", changes)

    return loaded


def test_rows_become_buildings_under_the_shared_keys(load):
    scenario = load(
        "name,kind,heat_loss_kw_per_k,indoor_c,emitter_kw,hours,holidays,count,diversity.size,"
        "reheating\n"
        'school,,2,20,,"mon-fri 8-13; sat,sun 8-9",01-06; 01-09 to 01-11,,,FALSE\n'
        "\n"
        "12,dynamic,0.25,,10,,,4,0.2\n"
    )
    run = bh.simulate(scenario)
    assert not scenario.warnings
    assert run.total("school", "demand_kw") == pytest.approx(2 * 20 * 12)
    assert sum(run.total(f"12-{n}", "demand_kw") for n in (1, 2, 3, 4)) == pytest.approx(18 * 168)
    assert run.scenario["inputs"]["buildings.town"]["file"] == "town.csv"


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_continental_spreadsheet(load, encoding):
    text = "Name;heat_loss_kw_per_k;season\r\nMairie d'été;1,250;10-15 to 04-16\r\nb;0,5;\r\n"
    hall = load(text, encoding=encoding).layout.tables["buildings"]["Mairie d'été"]
    assert (hall.heat_loss_kw_per_k, hall.season) == (1.25, ("10-15", "04-16"))


def test_a_workbook(load, tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    for row in (["name", "heat_loss_kw_per_k", "enabled"], ["a", 1.234], ["b", 2, False]):
        book.active.append(row)
    book.save(tmp_path / "town.xlsx")
    tables = load("", {"buildings.town.file": str(tmp_path / "town.xlsx")}).layout.tables
    assert {name: b.heat_loss_kw_per_k for name, b in tables["buildings"].items()} == {"a": 1.234}


def test_a_change_reaches_one_row_or_all(load):
    scenario = load("name,heat_loss_kw_per_k\na,1\nb,1\n", {"buildings.a.indoor_c": 22})
    changed = scenario.changed({"buildings.town.indoor_c": 15})
    assert [b.indoor_c for b in changed.layout.tables["buildings"].values()] == [22, 15]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,heat_loss\na,1", "did you mean heat_loss_kw_per_k"),
        ("heat_loss_kw_per_k\n1", 'no column "name"'),
        ("name,count,count\na,1,2", "stands twice"),
        ("name,count\n", "has 0 rows"),
        ("name,count\na,1\na,2", 'line 3: the name "a" is used twice'),
        ("name,count\n,1", "line 2: the name is empty"),
        ("name,heat_loss_kw_per_k\na,1,5", 'line 2: "5" is under no heading'),
        ("name,heat_loss_kw_per_k\na,1 kW", "line 2: heat_loss_kw_per_k .* is not a number"),
        ("name;annual_kwh\na;95.000", "write 95000 or 95.0000"),
        ("name,season\na,15 Oct", "is not a day"),
        ('name,count\n"a,1\nb,2', "quotation mark"),
        ("name,heat_loss_kw_per_k\na,-1", "buildings.a.heat_loss_kw_per_k: -1 must be at least 0"),
    ],
)
def test_faults_name_their_place(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_title_rows_and_letter_case(load):
    text = "sep=;\nOur town, 2025\n\nName;Kind;heat_loss_kw_per_k;emitter_kw\nhall;Dynamic;1,5;40\n"
    hall = load(text).layout.tables["buildings"]["hall"]
    assert (hall.heat_loss_kw_per_k, hall.emitter_kw) == (1.5, 40)


def test_a_row_of_totals_is_no_building(load):
    with pytest.raises(InputError, match=r'line 4: "Total" looks like the sum'):
        load("name,heat_loss_kw_per_k\nhall,1\ngym,2\nTotal,3\n")


def test_all_faults_of_a_table_are_told_at_once(load):
    with pytest.raises(InputError, match=r'(?s)"indoor" is no key; remove it.*"cuont" is no key'):
        load("name,indoor,heat_loss_kw_per_k,cuont\na,20,1,2\n")
    with pytest.raises(InputError) as error:
        load("name,heat_loss_kw_per_k\n" + "".join(f"b{n},{n} kW\n" for n in range(13)))
    assert "town.csv, line 11: " in str(error.value)
    assert str(error.value).endswith("and 3 more")


def test_the_encoding_of_a_short_table_can_be_given(load):
    text = "name;heat_loss_kw_per_k;kind;emitter_kw\nШкола;1;dynamic;30\n"
    scenario = load(text, {"buildings.town.encoding": "cp1251"}, "cp1251")
    assert list(scenario.layout.resolved["buildings"]) == ["Школа"]
    with pytest.raises(InputError, match="cp9"):
        load(text, {"buildings.town.encoding": "cp9"})


def test_a_column_of_remarks_is_not_used(load):
    scenario = load("name;Remarks;heat_loss_kw_per_k;owner\nhall;roof 1.5 m, new;1,25;town\n")
    assert scenario.layout.resolved["buildings"]["hall"]["heat_loss_kw_per_k"] == 1.25
    assert sum("is no key, and is not used" in line for line in scenario.warnings) == 2


def test_a_guessed_script_is_pointed_out(load):
    text = "name,heat_loss_kw_per_k\n盎炒构购盎炒构,0.8\n"
    assert any("states no encoding" in line for line in load(text, {}, "gbk").warnings)
    scenario = load(text, {"buildings.town.encoding": "gbk"}, "gbk")
    assert list(scenario.layout.resolved["buildings"]) == ["盎炒构购盎炒构"]
    assert not any("encoding" in line for line in scenario.warnings)


def test_a_comment_is_no_building_and_a_footnote_is_pointed_out(load):
    text = "name,indoor_c\nhall,18\n# checked in May\nSource: town council\n"
    scenario = load(text, {"buildings.town.heat_loss_kw_per_k": 1})
    assert len(scenario.layout.resolved["buildings"]) == 2
    assert any("has only a name" in line for line in scenario.warnings)
