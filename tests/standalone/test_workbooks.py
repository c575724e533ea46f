"""The template and the units' workbooks as files: what they hold, and who else can read them."""

import re
import zipfile
from html import unescape
from pathlib import Path

import openpyxl
import pytest

from tests import sheets
from tests.addin.memory_engine import open_book
from tests.libreoffice import needs_libreoffice
from tests.standalone.engines import in_calc, in_ironcalc
from tests.standalone.lists import seeded
from workbook_templates.planning import standalone_plan
from xlspares._inputs.files.opening import open_source
from xlspares._workbook.templates import template_path

TEMPLATE = template_path("standalone")
# Each is in Excel 2007 without an add-in.
EXCEL_2007 = """ABS AND BETADIST CELL CHIDIST CHOOSE COUNT COUNTA COUNTBLANK COUNTIF EXP FIND
GAMMADIST GAMMALN GCD IF IFERROR INDEX INT ISERROR ISNUMBER LEFT LEN LN LOG10 LOWER MATCH MAX MID
MIN N NOT OFFSET OR PRODUCT RIGHT ROUND ROUNDDOWN ROUNDUP ROW SEARCH SMALL SQRT SUBSTITUTE SUM
SUMPRODUCT TRIM VALUE"""
TAKE_RANGES = "COUNT COUNTA COUNTIF GCD INDEX MATCH MAX MIN OFFSET PRODUCT SMALL SUM SUMPRODUCT"
FORMULA = re.compile(r"<f(?: [^>/]*)?>([^<]*)</f>")
TOKEN = re.compile(r"([\w.]*)\(|(\))|([\d$]:[$A-Z])")


def assert_stored_plan_is(path, shown):
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    stored = list(book["Plan"].iter_rows(values_only=True))
    book.close()
    for row, calculated in zip(stored, shown.cells, strict=False):
        assert ["" if cell is None else cell for cell in row] == pytest.approx(calculated)


def sheets_xml(path):
    with zipfile.ZipFile(path) as archive:
        assert not re.search("vba|external|metadata", " ".join(archive.namelist()), re.IGNORECASE)
        names = (name for name in archive.namelist() if "sheets/sheet" in name)
        return "".join(archive.read(name).decode() for name in names)


def test_the_template_is_not_stale(tmp_path):
    """If this fails, run `python -m workbook_templates`."""
    fresh = tmp_path / "fresh.xlsx"
    fresh.write_bytes(standalone_plan())
    kept_formulas, formulas = (FORMULA.findall(sheets_xml(each)) for each in (TEMPLATE, fresh))
    assert set(kept_formulas) ^ set(formulas) == set()
    for name in ("Start", "Settings", "Parts", "Plan", "_known settings", "_known headings"):
        kept, made = (open_source(each).grid(name).rows for each in (TEMPLATE, fresh))
        assert kept == [pytest.approx(row) for row in made]


def test_it_has_only_what_excel_2007_has():
    xml = sheets_xml(TEMPLATE)
    assert not re.search(r't="array"| cm="|§', xml)
    formulas = {unescape(each) for each in FORMULA.findall(xml)}
    called = set()
    for formula in {re.sub(r"(?<=[A-Z])\d+\b(?!\()", "1", each) for each in formulas}:
        assert len(formula) < 8000
        assert all(len(each) <= 257 for each in re.findall(r'"(?:[^"]|"")*"', formula))
        calls = []
        for name, closes, is_range in TOKEN.findall(re.sub(r'"[^"]*"', "", formula)):
            if is_range:
                # Anywhere else, Excel would take the one cell of the range that is in line.
                assert [call for call in calls if call][-1] in TAKE_RANGES.split(), formula
            else:
                calls = calls[:-1] if closes else [*calls, name]
                called |= {name} - {""}
            assert len(calls) <= 64
    assert called == set(EXCEL_2007.split())


def test_commands_read_it_as_they_read_the_unit_template(cli):
    cli.said("template", "standalone", "--out", "mine.xlsx")
    done = cli.json("optimize", "mine.xlsx")
    assert (done["parts"], done["warnings"]) == (cli.json("optimize", "--example")["parts"], [])


@needs_libreoffice
def test_the_stored_plan_is_right_and_commands_read_it_once_saved(cli):
    trial = seeded("lumpy", 500, 0)
    fresh, edited = in_calc(TEMPLATE, [[], trial.edits], Path("saved.xlsx"), whole=True)
    assert_stored_plan_is(TEMPLATE, fresh)
    assert fresh.column("Stock") == cli.stock("optimize", TEMPLATE, "--method", "marginal")
    saved = cli.stock("optimize", "saved.xlsx", "--method", "marginal")
    assert edited.column("Stock") == saved == trial.plan.stock.tolist()


def test_each_unit_plans_by_itself_and_is_collected(cli):
    done = cli.json("circulate", "--example", "--standalone", "--out", "units")
    assert done["warnings"] == cli.json("circulate", "--example", "--out", "plain")["warnings"]
    name = done["units"][0]["file"]
    fleet = int(sheets.setting_cell(Path("plain", name), "fleet").split("!B")[1]) - 1
    edits = [("put", "Parts", 5, 5, [[2]] * 16), ("put", "Settings", fleet, 1, [[9]])]
    issued, corrected = in_ironcalc(Path("units", name), [[], edits])
    assert_stored_plan_is(Path("units", name), issued)
    assert (issued.unused, len(issued.column("Stock"))) == ("", 16)
    counts = {f"Parts!F{row}": 2 for row in range(6, 22)} | {f"Settings!B{fleet + 1}": 9}
    for folder in ("units", "plain"):
        sheets.edit(Path(folder, name), counts)
    marginal = cli.stock("optimize", Path("units", name), "--method", "marginal")
    assert corrected.column("Stock") == marginal
    assert cli.json("collect", "units")["shortfalls"] == cli.json("collect", "plain")["shortfalls"]
    assert cli.json("collect", "units")["warnings"] == cli.json("collect", "plain")["warnings"]


def circulated(cli, rows, *flags):
    head = "unit,fleet,part,price,expected demand,pack size,minimum,on hand,variance ratio\n"
    Path("force.csv").write_text(head + "\n".join(rows))
    arguments = ("force.csv", "--budget", 900, "--days", 90, "--standalone", "--out", "units")
    return [
        each for each in cli.json("circulate", *arguments, *flags)["warnings"] if "add-in" in each
    ]


def test_a_unit_beyond_the_formulas_is_named_and_gets_the_usual_workbook(cli):
    rows = ["Packs,4,A,5,2,10,,,", "Busy,4,B,1,20000,,,,", "Lumpy,4,C,9,2,,,,99999"]
    rows += [f"Long,4,P{number},5,0.1,,,," for number in range(501)]
    rows += ["Fine,4,D,5,2,1,,,6", "Held,4,E,500.25,1,,3,3,"]
    warnings = circulated(cli, rows, "--objective", "backorders")
    assert [
        each.split(" gets a workbook that needs the add-in to plan, since ") for each in warnings
    ] == [
        ["Packs", "Pack size cannot be planned by formulas."],
        ["Busy", "B has a demand above 10,000."],
        ["Lumpy", "C may need a stock above 65,534."],
        ["Long", "it has more than 500 parts."],
    ]
    assert openpyxl.load_workbook("units/Packs.xlsx")["Plan"].sheet_state == "hidden"
    # Until it types what it holds, a unit's budget may not cover its minimums.
    for name, status in (("Fine", ""), ("Held", "NO PLAN. The Budget on Settings is below")):
        (shown,) = in_ironcalc(Path(f"units/{name}.xlsx"), [[]])
        assert_stored_plan_is(f"units/{name}.xlsx", shown)
        assert shown.status.startswith(status)
        assert bool(shown.column("Stock")) == (name == "Fine")


def test_a_setting_beyond_the_formulas_is_named(cli):
    (warning,) = circulated(cli, ["North,4,A,5,2,,,,"], "--holding-rate", 0.1)
    assert warning.endswith("since Holding rate cannot be planned by formulas.")


def test_buttons_issue_it_and_leave_its_formulas_alone(cli, click):
    force = template_path("force")
    sheets.edit(force, {sheets.setting_cell(force, "standalone"): "yes"}, "force.xlsx")
    for action, source in (("circulate", "force.xlsx"), ("circulate_standalone", force)):
        assert "Wrote 3 workbooks" in click(action, open_book(source), str(Path(action).resolve()))
        path = min(Path(action).iterdir())
        assert open_source(path).grid("Plan").rows[7][5] == "Stock"
    book = open_book(path)
    before = {sheet.name: dict(sheet.impl.formulas) for sheet in book.sheets}
    assert click("optimise", book) == ""
    assert {name: book.sheets[name].impl.formulas for name in before} == before
    assert "_parts" in before
    assert "Stock" in book.sheets["Plan 2"].impl.values.values()
