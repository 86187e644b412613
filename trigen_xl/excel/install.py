"""Sets one user up for Excel, inside the home folder alone, and undoes exactly that."""

from __future__ import annotations

import contextlib
import json
import os
import shlex
from dataclasses import asdict, dataclass, field
from pathlib import Path

from trigen_xl.excel import addin, shortcut, user_settings
from trigen_xl.excel.computer import Computer, is_private
from trigen_xl.model.messages import InputError, refusal
from trigen_xl.workbook import atomic, macros


@dataclass
class Record:
    """What `install` made. It is saved before each change, so that a set-up that stopped halfway can be undone."""

    addin: str = ""
    files: list[str] = field(default_factory=list)
    folders: list[str] = field(default_factory=list)
    setting: str | None = None  # the interpreter that we put into the user's xlwings.conf
    earlier_setting: str | None = None  # the one that it replaced, which did not exist

    @staticmethod
    def path(computer: Computer) -> Path:
        return computer.own_folder / "installed.json"

    @classmethod
    def of(cls, computer: Computer) -> Record:
        """A lost or damaged record reads as empty; the add-in is still found by its name."""
        try:
            return cls(**json.loads(cls.path(computer).read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()

    def addin_path(self, computer: Computer) -> Path:
        return Path(self.addin) if self.addin else computer.startup_folder / macros.ADDIN_FILE


def interpreter_of(computer: Computer) -> Path:
    """What Excel is to start. The macOS script does not quote it, so a path with spaces goes through a launcher."""
    needs_launcher = computer.is_mac and shlex.quote(str(computer.python)) != str(computer.python)
    return computer.own_folder / "python" if needs_launcher else computer.python


def install(computer: Computer, folder: Path | None = None) -> list[str]:
    """Returns what was done. Running it again brings the set-up up to date."""
    if not computer.runs_excel:
        remedy = "Here, use `trigen-xl run` on the saved workbook."
        raise refusal("Excel runs on Windows and macOS only, so there is nothing to set up.", remedy)
    record, interpreter = Record.of(computer), interpreter_of(computer)
    earlier = record.addin_path(computer)
    wanted = folder.absolute() / macros.ADDIN_FILE if folder else earlier
    target = _put_in_sight(computer, record, wanted, addin.build(computer.interpreter_key, str(interpreter)))
    if earlier != target:
        _remove(earlier)
    record.addin = str(target)
    done = [f"Put the add-in at {target}", f"It uses {computer.python}"]
    if target != wanted:
        done.append(f"This Python is from the Microsoft Store: Excel cannot see what it puts in {wanted.parent}")
    if not computer.is_mac:
        done.append(_add_shortcut(computer, record))
    if interpreter != computer.python:
        launcher = f'#!/bin/sh\nexec {shlex.quote(str(computer.python))} "$@"\n'
        _put(computer, record, interpreter, os.fsencode(launcher))
        interpreter.chmod(0o755)
    if computer.is_mac:
        script = (macros.xlwings_folder() / computer.script.name).read_bytes()
        if not computer.script.exists() or computer.script.read_bytes() != script:
            _put(computer, record, computer.script, script)
        done.append(f"The script that starts Python is at {computer.script}")
    done.append(_set_interpreter(computer, record, str(interpreter)))
    _save(computer, record)
    if target.parent != computer.startup_folder:
        return [*done, "Load the add-in once, with Browse in Excel's list of add-ins."]
    return [*done, "Restart Excel: it then has a Trigeneration tab."]


def undo(computer: Computer) -> list[str]:
    """Remove what `install` made, and nothing that was there before."""
    record, key, done = Record.of(computer), computer.interpreter_key, []
    for path in dict.fromkeys([record.addin_path(computer), *map(Path, record.files)]):
        if path.exists() and path != computer.xlwings_settings:
            _remove(path)
            done.append(f"Removed {path}")
    settings = computer.xlwings_settings
    if record.setting is not None and user_settings.value_in(settings, key) == record.setting:
        rest = user_settings.changed(settings, key, record.earlier_setting)
        if rest or str(settings) not in record.files:
            atomic.replace_file(settings, rest)
        else:
            _remove(settings)
        done.append(f"Took {key} back in {settings}")
    _remove(Record.path(computer))
    for folder in (*map(Path, reversed(record.folders)), computer.own_folder):
        with contextlib.suppress(OSError):  # it holds something of the user's by now
            folder.rmdir()
    return done or ["Nothing was installed."]


def _add_shortcut(computer: Computer, record: Record) -> str:
    try:
        content = shortcut.build(computer)
    except Exception as error:  # an administrator may have turned Windows Script Host off
        return f"Could not add the shortcut '{shortcut.NAME}' ({error}). `trigen-xl run BOOK` does the same."
    path = _put_in_sight(computer, record, computer.start_menu / f"{shortcut.NAME}.lnk", content)
    return f"Put a shortcut at {path}. It runs the study in front, also where Excel may not start Python."


def _set_interpreter(computer: Computer, record: Record, interpreter: str) -> str:
    """A Python that the user chose for other xlwings workbooks stays: the add-in does not need this setting."""
    path, key = computer.xlwings_settings, computer.interpreter_key
    try:
        present = user_settings.value_in(path, key)
        chosen = present or user_settings.value_in(path, "INTERPRETER") or user_settings.value_in(path, "CONDA ENV")
        if chosen and chosen != record.setting and not is_lost(chosen):
            return f"Left your own choice of Python in {path}"
        content = user_settings.changed(path, key, interpreter)
        if present != record.setting:
            record.earlier_setting = present
        record.setting = interpreter
        _put(computer, record, path, content)
    except (UnicodeError, OSError, InputError):
        return f"Could not name that Python in {path}, so the buttons in a workbook work only with the add-in loaded."
    return f"Named that Python in {path}"


def is_lost(interpreter: str) -> bool:
    """Whether it is the whole path of a file that is not there. A bare name or a variable cannot be judged."""
    return Path(interpreter).is_absolute() and not Path(interpreter).exists()


def _put_in_sight(computer: Computer, record: Record, path: Path, content: bytes) -> Path:
    """Returns where the file went: to our own folder, if other programs would not find it at `path`."""
    _put(computer, record, path, content)
    if not is_private(path):
        return path
    _remove(path)
    _put(computer, record, computer.own_folder / path.name, content)
    return computer.own_folder / path.name


def _put(computer: Computer, record: Record, path: Path, content: bytes) -> None:
    record.folders += [str(parent) for parent in reversed(path.parents) if not parent.exists()]
    if not path.exists() and str(path) not in record.files:
        record.files.append(str(path))
    _save(computer, record)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        atomic.replace_file(path, content)
    except (OSError, InputError) as error:
        raise _refusal(path, "written", error) from None


def _save(computer: Computer, record: Record) -> None:
    computer.own_folder.mkdir(exist_ok=True)
    atomic.replace_file(Record.path(computer), json.dumps(asdict(record), indent=2).encode())


def _remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(path, "removed", error) from None


def _refusal(path: Path, verb: str, error: OSError | InputError) -> InputError:
    cause = error.problems[0].message if isinstance(error, InputError) else f"{error.strerror}."
    remedy = "Close Excel, allow access to that folder if you are asked, and run the command again."
    return refusal(f"{path} could not be {verb}. {cause}", remedy)
