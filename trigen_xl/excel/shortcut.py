"""The Start menu's shortcut on Windows, which presses Run on the study in front. Excel then starts no program."""

from __future__ import annotations

import tempfile
from pathlib import Path

from trigen_xl.excel.computer import Computer

NAME = "Run trigen-xl study"


def build(computer: Computer) -> bytes:
    """The .lnk file, as Windows itself writes it."""
    from xlwings._xlwindows import Dispatch  # pywin32's, which xlwings brings along on Windows

    with tempfile.TemporaryDirectory(dir=computer.own_folder) as folder:
        path = Path(folder) / "shortcut.lnk"
        link = Dispatch("WScript.Shell").CreateShortcut(str(path))
        link.TargetPath = str(computer.python)
        link.Arguments = "-P -m trigen_xl.excel.shortcut"  # -P: import nothing from the working folder
        link.WorkingDirectory = str(computer.home)
        link.Description = "Run the study that is in front in Excel."
        link.Save()
        return path.read_bytes()


def main() -> None:
    from trigen_xl.excel import attach, buttons

    if book := attach.in_front():
        print(attach.WORKING.format(name=book.name))
        buttons.run(book=book)
    else:
        input("Open a study in Excel, enable editing if it asks, and use this shortcut again. Press Enter to close.")


if __name__ == "__main__":
    main()
