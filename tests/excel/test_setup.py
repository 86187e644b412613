"""`install` and `doctor`, against temporary home folders."""

import functools
import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import pytest
from checkout import parts_of, write_parts

from trigen_xl import api
from trigen_xl.cli.main import invoke
from trigen_xl.excel import addin, defender, doctor, install, shortcut, trial, user_settings
from trigen_xl.excel.computer import Computer
from trigen_xl.excel.live_book import LiveBook
from trigen_xl.model.messages import InputError
from trigen_xl.workbook import macros

STARTUP = {
    "win32": "AppData/Roaming/Microsoft/Excel/XLSTART",
    "darwin": "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel",
}
SETTINGS = {"win32": ".xlwings/xlwings.conf", "darwin": "Library/Containers/com.microsoft.Excel/Data/xlwings.conf"}
SHORTCUT = "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Run trigen-xl study.lnk"
_project = functools.cache(lambda sheets, sources, build=macros._project: build(list(sheets), dict(sources)))


class Link:
    """WScript.Shell's shortcut, with its documented properties. It is saved as JSON."""

    __slots__ = ("FullName", "TargetPath", "Arguments", "WorkingDirectory", "Description")

    def __init__(self, name):
        assert name.endswith(".lnk")
        self.FullName = name

    def Save(self):
        Path(self.FullName).write_text(json.dumps([self.TargetPath, self.Arguments]))


@pytest.fixture(params=["win32", "darwin"])
def computer(request, windows, tmp_path, monkeypatch):
    """With Excel, and a Python that has all it needs."""
    home, python = tmp_path / "home", tmp_path / "venv" / "bin" / "python"
    home.mkdir()
    python.parent.mkdir(parents=True)
    for file in (python, *(tmp_path / "venv" / f"xlwings{bits}-{version('xlwings')}.dll" for bits in (32, 64))):
        file.touch()
    shell = {"WScript.Shell": SimpleNamespace(CreateShortcut=Link)}
    monkeypatch.setattr(windows[0], "Dispatch", shell.__getitem__)
    monkeypatch.setattr(Computer, "has_excel", lambda self: True)
    monkeypatch.setattr(doctor, "find_spec", lambda name: True)
    monkeypatch.setattr(macros, "_project", lambda sheets, sources: _project(tuple(sheets), tuple(sources.items())))
    return Computer(request.param, home, python, home / "AppData" / "Roaming")


def tree(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def faults(findings):
    return [f"{finding.text} {finding.remedy}" for finding in findings if finding.remedy]


def with_settings(computer, content):
    path = computer.home / SETTINGS[computer.system]
    path.parent.mkdir(parents=True)
    path.write_bytes(content)
    return path


def test_install_twice_passes_the_doctor_and_undo_leaves_nothing(computer):
    assert any("trigen-xl install" in fault for fault in faults(doctor.of_computer(computer)))
    install.install(computer)
    install.install(computer)
    files = {name for name, content in tree(computer.home).items() if content}
    script = f"Library/Application Scripts/com.microsoft.Excel/xlwings-{version('xlwings')}.applescript"
    expected = {f"{STARTUP[computer.system]}/trigen-xl.xlam", SETTINGS[computer.system], ".trigen-xl/installed.json"}
    assert files == expected | ({script} if computer.is_mac else {SHORTCUT})
    assert computer.xlwings_settings.read_text() == f'"{computer.interpreter_key}","{computer.python}"\n'
    assert faults(doctor.of_computer(computer)) == []
    install.undo(computer)
    assert tree(computer.home) == {}
    assert install.undo(computer) == ["Nothing was installed."]


@pytest.mark.parametrize("own", [sys.executable, "python", "/gone/python", "", None])
def test_the_user_s_own_xlwings_settings_come_back(computer, own):
    ending = b"\n" if computer.is_mac else b"\r\n"
    line = b"" if own is None else f'"{computer.interpreter_key}","{own}"'.encode() + ending
    with_settings(computer, b'"PYTHONPATH","C:\\S\xe3o"' + ending + line)
    computer.script.parent.mkdir(parents=True)
    shutil.copy(macros.xlwings_folder() / computer.script.name, computer.script)
    before = tree(computer.home)
    assert any("not there" in fault for fault in faults(doctor.of_computer(computer))) == (own in ("/gone/python", ""))
    install.install(computer)
    kept = own in (sys.executable, "python")
    found = user_settings.value_in(computer.xlwings_settings, computer.interpreter_key)
    assert found == (own if kept else str(computer.python))
    install.undo(computer)
    assert tree(computer.home) == before


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_settings_typed_by_hand_are_left_alone(computer, encoding):
    content = f"{computer.interpreter_key.lower()} , python\r\n".encode(encoding)
    path = with_settings(computer, content)
    install.install(computer)
    assert path.read_bytes() == content


def test_a_move_to_another_python_is_found_and_mended(computer, tmp_path):
    install.install(computer)
    moved = replace(computer, python=computer.python.with_name("São João's $HOME python"))
    moved.python.symlink_to(shutil.which("echo"))
    assert ["does not start this Python" in fault for fault in faults(doctor.of_computer(moved))] == [True]
    install.install(moved, tmp_path / "add-ins")
    assert faults(doctor.of_computer(moved)) == []
    assert [path.parent.name for path in tmp_path.rglob("*.xlam")] == ["add-ins"]
    started = user_settings.value_in(moved.xlwings_settings, moved.interpreter_key)
    if moved.is_mac:  # unquoted, as xlwings's script has it
        assert subprocess.check_output(f"{started} -B 'a b'", shell=True, text=True) == "-B a b\n"
    else:
        assert started == str(moved.python)
    install.undo(moved)
    assert tree(computer.home) == {}
    assert not (tmp_path / "add-ins").exists()


def test_a_set_up_that_stops_halfway_names_the_cause_and_can_be_undone(computer):
    (computer.startup_folder / macros.ADDIN_FILE).mkdir(parents=True)
    with pytest.raises(InputError, match="trigen-xl.xlam could not be written"):
        install.install(computer)
    (computer.startup_folder / macros.ADDIN_FILE).rmdir()
    install.install(computer)
    install.Record.path(computer).write_text("{damaged")
    install.undo(computer)
    assert not list(computer.home.rglob("*.xlam"))


def test_the_doctor_finds_what_an_upgrade_of_xlwings_leaves_behind(computer, monkeypatch):
    sources = addin.module_sources()
    older = sources | {"xlwings.bas": sources["xlwings.bas"].replace(version("xlwings"), "0.30.0")}
    with monkeypatch.context() as patch:
        patch.setattr(addin, "module_sources", lambda: older)
        install.install(computer)
    for file in (computer.script, *computer.python.parents[1].glob("*.dll")):
        file.unlink(missing_ok=True)
    monkeypatch.setattr(doctor, "find_spec", lambda name: None)
    bridge, stale, launcher = faults(doctor.of_computer(computer))
    assert f"pip install {'appscript' if computer.is_mac else 'pywin32'}" in bridge
    assert "its xlwings is 0.30.0" in stale
    assert (".applescript is missing" if computer.is_mac else ".dll is not beside") in launcher
    (computer.startup_folder / macros.ADDIN_FILE).write_text("cut off")
    assert any("damaged" in fault for fault in faults(doctor.of_computer(computer)))


@pytest.mark.parametrize("computer", ["win32"], indirect=True)
def test_the_shortcut_starts_this_python_on_our_module_and_is_not_essential(computer, monkeypatch):
    install.install(computer)
    assert json.loads((computer.home / SHORTCUT).read_text()) == [str(computer.python), f"-P -m {shortcut.__name__}"]
    install.undo(computer)
    monkeypatch.setattr(Link, "Save", lambda link: 1 / 0)
    assert any("Could not add the shortcut" in line for line in install.install(computer))
    assert faults(doctor.of_computer(computer)) == []


@pytest.mark.parametrize("computer", ["win32"], indirect=True)
def test_files_that_the_store_s_python_would_keep_to_itself_go_where_excel_sees_them(computer):
    """A link stands in for Windows's redirection, which also shows in `os.path.realpath` alone."""
    private = computer.home / "AppData/Local/Packages/PythonSoftwareFoundation.Python.3.12/LocalCache/Roaming"
    (private / "Microsoft/Excel/XLSTART").mkdir(parents=True)
    computer.roaming.mkdir()
    os.symlink(private / "Microsoft", computer.roaming / "Microsoft")
    (computer.startup_folder / macros.ADDIN_FILE).write_bytes(addin.build("INTERPRETER_WIN", str(computer.python)))
    assert ["Microsoft Store" in fault for fault in faults(doctor.of_computer(computer))] == [True]
    for _ in range(2):
        assert "with Browse" in install.install(computer)[-1]
    assert not any(tree(private).values())
    assert {macros.ADDIN_FILE, f"{shortcut.NAME}.lnk"} < set(tree(computer.own_folder))
    assert faults(doctor.of_computer(computer)) == []
    install.undo(computer)
    assert not computer.own_folder.exists()


@pytest.mark.parametrize("computer", ["win32"], indirect=True)
def test_the_doctor_names_defender_s_rule_wherever_it_is_set(computer, monkeypatch):
    rule, rules = "d4f940ab-401b-4efc-aadc-ad5f3c50688a", r"Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
    policy, local = (rf"SOFTWARE\Policies\Microsoft\{rules}", rule), (rf"SOFTWARE\Microsoft\{rules}", rule)
    intune = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager", "ASRRules"
    install.install(computer)
    for registry, blocked in (
        ({policy: "1"}, True),
        ({local: "6"}, True),
        ({intune: f"3b576869=2|{rule.upper()}=1"}, True),
        ({intune: "3b576869=1"}, False),
        ({policy: "2", local: "1"}, False),
    ):
        monkeypatch.setattr(defender, "_machine_setting", lambda *place, known=registry: known.get(place, ""))
        found = faults(doctor.of_computer(computer))
        assert [defender.RULE in fault and shortcut.NAME in fault for fault in found] == [True] * blocked


def edited(source, target, changes):
    """A copy with text replaced in its parts; None drops the part."""
    parts = parts_of(source)
    for name, change in changes.items():
        content = parts.pop(name, b"")
        if change is not None:
            parts[name] = content.replace(*change)
    return write_parts(target, parts)


def test_the_doctor_finds_each_fault_of_a_workbook(computer, path, tmp_path):
    assert faults(doctor.of_workbook(computer, path)) == []
    changes = {
        "xl/sharedStrings.xml": (b"ADD_WORKBOOK_TO_PYTHONPATH", computer.interpreter_key.encode()),
        "xl/workbook.xml": (b"'Risk'!$A$3<", b"#REF!<"),
        "xl/externalLinks/externalLink1.xml": (b"", b"<link/>"),
    }
    mailed = edited(path, tmp_path / "IRR=9.xlsm", changes)
    Path(f"{mailed}:Zone.Identifier").write_text("[ZoneTransfer]\nZoneId=3")
    found = " ".join(faults(doctor.of_workbook(computer, mailed)))
    for words in ("#REF!", "other files", "with = in", "Unblock", "overrides this computer's Python", "OneDrive"):
        assert words in found
    resaved = edited(path, tmp_path / "resaved.xlsm", {"xl/drawings/vmlDrawing1.vml": (b"RunStudies", b"")})
    assert ["lost its buttons" in fault for fault in faults(doctor.of_workbook(computer, resaved))] == [True]


@pytest.mark.parametrize("computer", ["win32"], indirect=True)
@pytest.mark.parametrize("broken", [False, True])
def test_the_live_trial_compares_the_button_and_the_functions_with_the_file(computer, excel, path, monkeypatch, broken):
    """The workbook in memory has no formulas, so the sheets of plain values are compared."""
    import xlwings
    from excel_cells import MemoryCells

    install.install(computer)
    monkeypatch.setattr(api, "new", lambda to, example: Path(shutil.copy(path, to)))
    monkeypatch.setattr(trial, "_SHEETS", ("Dispatch",))
    app = excel.Workbooks.Open(path).book.app
    monkeypatch.setattr(xlwings, "App", lambda visible: app)
    monkeypatch.setattr(type(app.impl.engine.apps), "cleanup", lambda: pytest.fail("it would end the user's Excel"))
    write, npv = MemoryCells.write, api.run(path, output=computer.home / "out.xlsm").optimum.appraisal.npv

    monkeypatch.setattr(LiveBook, "_read_back", lambda *_: None)  # which would catch the broken Excel first

    def calculating(cells, area, rows):
        formulas = {"=TRIGEN_CRF(0.1,2)": 0.5761904762, '=TRIGEN_OPTIMUM(trigen_inputs,"npv")': npv}
        values = [[formulas.get(one, one) for one in row] for row in rows]
        scale = 1 + 0.01 * (broken and area.sheet not in ("Snapshot", "Snapshot cells"))
        write(cells, area, [[one * scale if isinstance(one, float) else one for one in row] for row in values])

    monkeypatch.setattr(MemoryCells, "write", calculating)
    findings = list(trial.findings(computer, in_excel=True))
    assert [bool(finding.remedy) for finding in findings] == [False, broken, False, broken, broken], findings


@pytest.mark.parametrize("computer", ["darwin"], indirect=True)
def test_a_refused_automation_permission_is_named(computer, path, monkeypatch):
    def refused(visible):
        raise OSError("Command failed: OSERROR: -1743")

    computer.sandbox.mkdir(parents=True)
    monkeypatch.setattr(api, "new", lambda to, example: Path(shutil.copy(path, to)))
    monkeypatch.setattr("xlwings.App", refused)
    assert ["Automation" in fault for fault in faults(trial.findings(computer, in_excel=True))] == [True]
    assert tree(computer.sandbox) == {}


@pytest.mark.parametrize("computer", ["win32"], indirect=True)
def test_the_commands(computer, monkeypatch, capsys):
    monkeypatch.setattr(trial, "findings", lambda computer, in_excel: [doctor.Finding(f"In Excel: {in_excel}")])
    monkeypatch.setattr(Computer, "here", lambda: computer)
    commands = (["doctor"], ["install"], ["doctor"], ["doctor", "--no-excel"], ["install", "--undo"])
    assert [invoke(command) for command in commands] == [2, 0, 0, 0, 0]
    assert capsys.readouterr().out.count("In Excel: True") == 1
    monkeypatch.setattr(Computer, "here", lambda: replace(computer, system="linux"))
    assert invoke(["install"]) == 2
    assert tree(computer.home) == {}
