"""`xlspares-addin`, on made-up Windows, Mac and Linux homes."""

import locale
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import xlwings

from udfs import _cli
from udfs._excel import xlam as builder
from udfs._setup import calc_install as calc
from udfs._setup import excel_install as excel
from udfs._setup.machine import Machine

INDEX = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<!DOCTYPE library:library PUBLIC "-//OpenOffice.org//DTD OfficeDocument 1.0//EN" '
    '"library.dtd">\n<library:library xmlns:library="http://openoffice.org/2000/library" '
    'library:name="Standard"><library:element library:name="Mine"/></library:library>'
)


class Computer:
    """A machine whose Python is sound until `failing` says otherwise."""

    def __init__(self, home, monkeypatch, capsys):
        self.home, self.monkeypatch, self.capsys, self.failing = home, monkeypatch, capsys, {}
        python = home / "env" / "Scripts" / "python.exe"
        self.machine = Machine("win32", home, {"APPDATA": str(home / "Roaming")}, str(python))
        for bits in (32, 64):
            self.make(f"env/xlwings{bits}-{xlwings.__version__}.dll")
        monkeypatch.setattr(Machine, "current", lambda: self.machine)
        monkeypatch.setattr(Machine, "import_failure", lambda _, name: self.failing.get(name))

    @property
    def addin(self):
        return excel.addin_path(self.machine)

    def change(self, **fields):
        self.machine = replace(self.machine, **fields)

    def make(self, name, text=""):
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        return path

    def run(self, *arguments):
        self.monkeypatch.setattr(sys, "argv", ["xlspares-addin", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            _cli.main()
        return stop.value.code, "".join(self.capsys.readouterr())


@pytest.fixture
def computer(tmp_path, monkeypatch, capsys):
    return Computer(tmp_path, monkeypatch, capsys)


def test_install_and_uninstall_on_windows_can_be_repeated(computer):
    folder = computer.home / "Roaming/Microsoft/Excel/XLSTART"
    theirs = computer.make(folder / "PERSONAL.XLSB")
    assert "not installed" in computer.run("doctor")[1]
    for _ in range(2):
        assert computer.run("install")[0] == 0
        assert set(folder.iterdir()) == {theirs, folder / "xlspares.xlam"}
    code, report = computer.run("doctor")
    assert (code, "PROBLEM" in report) == (0, False)
    assert computer.run("uninstall") == (0, "Removed from Excel.\n")
    assert computer.run("uninstall") == (0, "The add-in was not installed.\n")
    assert list(folder.iterdir()) == [theirs]


def test_an_add_in_that_excel_has_open_is_left_whole(computer, monkeypatch):
    computer.make(computer.addin, "old")

    def locked(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", locked)
    code, message = computer.run("install")
    assert (code, "If Excel is open, close it" in message) == (2, True)
    assert [path.read_text() for path in computer.addin.parent.iterdir()] == ["old"]


def test_install_on_a_mac(computer):
    computer.change(platform="darwin", interpreter="/opt/my env/bin/python")
    assert "no spaces" in computer.run("install")[1]
    computer.change(interpreter="/opt/env/bin/python")
    assert "formulas need Excel for Windows" in computer.run("install")[1]
    assert "Startup.localized" in computer.addin.parts
    assert computer.run("doctor")[0] == 0
    script = excel.applescript_path(computer.machine)
    for spoil in (lambda: script.write_text("old"), script.unlink):
        spoil()
        assert "script that starts Python is missing or out of date" in computer.run("doctor")[1]
    computer.run("install")
    computer.run("uninstall")
    assert not script.exists()


def test_linux_is_pointed_to_calc(computer):
    computer.change(platform="linux")
    assert computer.run("install")[0] == 2
    assert "install --calc" in computer.run("doctor")[1]


def test_build_writes_only_an_add_in(computer):
    assert computer.run("build", "--out", computer.home / "a.xlam")[0] == 0
    assert builder.read_sources(computer.home / "a.xlam") == builder.expected_sources(
        sys.executable
    )
    assert computer.run("build", "--out", computer.home / "parts.xlsx")[0] == 2
    assert not (computer.home / "parts.xlsx").exists()


def built_with(old, new):
    def spoil(computer):
        modules = builder.vba_modules(computer.machine.interpreter)
        changed = {name: code.replace(old, new) for name, code in modules.items()}
        with computer.monkeypatch.context() as patch:
            patch.setattr(builder, "vba_modules", lambda _: changed)
            computer.run("install")

    return spoil


def foreign_path(computer):
    computer.monkeypatch.setattr(locale, "getencoding", lambda: "cp1252")
    computer.change(interpreter=str(computer.home / "env" / "部隊" / "python.exe"))
    computer.run("install")


FAULTS = {
    "is for xlwings 0.1": built_with(xlwings.__version__, "0.1"),
    "another version of xlspares": built_with("AQ_DELTA", "AQ_OLD"),
    "not set to run": lambda c: c.change(interpreter=str(c.home / "env" / "python.exe")),
    "cannot be read": lambda c: c.make(c.addin, "not a zip"),
    "has blocked": lambda c: Path(f"{c.addin}:Zone.Identifier").write_text("ZoneId=3"),
    "Not beside Python": lambda c: next(c.home.glob("env/xlwings32*")).unlink(),
    "every character": foreign_path,
    "OneDrive folder": lambda c: c.machine.environment.update(ONEDRIVE=str(c.home / "env")),
    "Office seems": lambda c: c.make("AppData/Local/Packages/Microsoft.Office.Desktop_8we/x"),
    "Python is the Microsoft Store": lambda c: c.make(
        "env/pyvenv.cfg", r"home = C:\WindowsApps\PythonSoftwareFoundation.Python.3.12"
    ),
    "DLL load failed": lambda c: c.failing.update({"xlwings.com_server": "DLL load failed"}),
    "cache is damaged": lambda c: c.make("AppData/Local/Temp/gen_py/3.12/00020813-0x1x9/Range.py"),
    "No module named": lambda c: c.failing.update({"udfs.buttons": "No module named udfs"}),
}


@pytest.mark.parametrize("symptom", FAULTS)
def test_doctor_finds_each_fault_and_says_how_to_mend_it(computer, symptom):
    computer.run("install")
    FAULTS[symptom](computer)
    code, report = computer.run("doctor")
    _, problem = report.split("PROBLEM")
    seen, mend, *_ = problem.splitlines()
    assert (code, symptom in seen, mend.startswith("    ")) == (1, True, True)


def test_the_import_check_starts_python_as_the_add_in_does(tmp_path, monkeypatch):
    (tmp_path / "beside_the_workbook.py").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    machine = Machine(sys.platform, tmp_path, {}, sys.executable)
    assert machine.import_failure("json") is None
    assert "No module named" in machine.import_failure("beside_the_workbook")
    assert replace(machine, interpreter=str(tmp_path / "gone")).import_failure("json")


def test_calc_install_leaves_the_users_macros_alone(computer):
    computer.change(platform="linux")
    profile = calc.profile_path(computer.machine)
    index = computer.make(profile / "user/basic/Standard/script.xlb", INDEX)
    for _ in range(2):
        assert computer.run("install", "--calc")[0] == 0
        assert index.read_text().count('"xlspares"') == 1
    assert computer.run("doctor")[0] == 0
    computer.change(interpreter="/another/python")
    assert computer.run("doctor")[0] == 1
    assert computer.run("uninstall") == (0, "Removed from Calc.\n")
    assert [path for path in profile.rglob("*") if path.is_file()] == [index]
    assert index.read_text().endswith(
        '"Standard"><library:element library:name="Mine"/></library:library>'
    )


def test_calc_install_says_what_is_wrong_with_the_profile(computer):
    assert "Start LibreOffice once" in computer.run("install", "--calc")[1]
    computer.make(calc.profile_path(computer.machine) / "user/basic/Standard/script.xlb", "<")
    assert "damaged" in computer.run("install", "--calc")[1]


PROVIDER = '<service name="com.sun.star.script.provider.ScriptProviderForPython"/>'


def with_libreoffice(computer, platform, folder):
    """Its program is in `folder`, and the user has a profile."""
    program = computer.make(f"{folder}/soffice{'.exe' * (sys.platform == 'win32')}")
    program.chmod(0o755)
    computer.change(platform=platform, environment={"PATH": str(program.parent)})
    computer.make(calc.profile_path(computer.machine) / "user/basic/Standard/script.xlb", INDEX)


@pytest.mark.parametrize(
    ("platform", "folder", "registry", "mend"),
    [
        ("linux", "office/program", "office/program", "libreoffice-script-provider-python"),
        ("win32", "Office/program", "Office/program", "optional components"),
        ("darwin", "Contents/MacOS", "Contents/Resources", "optional components"),
    ],
)
def test_a_missing_script_provider_is_named(computer, platform, folder, registry, mend):
    with_libreoffice(computer, platform, folder)
    computer.make(f"{registry}/services/services.rdb", PROVIDER.replace("Python", "Basic"))
    commands = ("install", "--calc"), ("doctor",)
    for command in commands:
        code, said = computer.run(*command)
        assert (code, mend in said, "Installed" in said) == (1, True, False)
    computer.make(f"{registry}/services/scriptproviderforpython.rdb", PROVIDER)
    assert "has its Python script provider" in computer.run("doctor")[1]
    assert [computer.run(*command)[0] for command in commands] == [0, 0]


def test_a_libreoffice_behind_a_wrapper_raises_no_alarm(computer):
    with_libreoffice(computer, "linux", "bin")
    computer.make("bin/services/other.rdb")
    for command in (("install", "--calc"), ("doctor",)):
        code, said = computer.run(*command)
        assert (code, "provider" in said) == (0, False)
