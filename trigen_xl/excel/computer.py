"""Where Excel and xlwings look for things in one user's home folder."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path


@dataclass(frozen=True)
class Computer:
    system: str  # as `sys.platform`
    home: Path
    python: Path
    roaming: Path  # Windows's APPDATA

    @classmethod
    def here(cls) -> Computer:
        home = Path.home()
        return cls(
            sys.platform, home, Path(sys.executable), Path(os.environ.get("APPDATA") or home / "AppData/Roaming")
        )

    @property
    def is_mac(self) -> bool:
        return self.system == "darwin"

    @property
    def runs_excel(self) -> bool:
        return self.system in ("win32", "darwin")

    @property
    def interpreter_key(self) -> str:
        return "INTERPRETER_MAC" if self.is_mac else "INTERPRETER_WIN"

    @property
    def startup_folder(self) -> Path:
        """Excel loads every add-in in it, and trusts them."""
        if self.is_mac:
            office = self.home / "Library/Group Containers/UBF8T346G9.Office"
            return office / "User Content.localized/Startup.localized/Excel"
        return self.roaming / "Microsoft/Excel/XLSTART"

    @property
    def sandbox(self) -> Path:
        """The one folder that Excel for macOS opens without asking."""
        return self.home / "Library/Containers/com.microsoft.Excel/Data"

    @property
    def xlwings_settings(self) -> Path:
        """What an .xlsm goes by where the add-in is not loaded."""
        return (self.sandbox if self.is_mac else self.home / ".xlwings") / "xlwings.conf"

    @property
    def script(self) -> Path:
        """What starts Python on macOS; each version of xlwings has its own."""
        return self.home / f"Library/Application Scripts/com.microsoft.Excel/xlwings-{version('xlwings')}.applescript"

    @property
    def start_menu(self) -> Path:
        return self.roaming / "Microsoft/Windows/Start Menu/Programs"

    @property
    def own_folder(self) -> Path:
        return self.home / ".trigen-xl"

    def has_excel(self) -> bool:
        if sys.platform == "win32":
            import winreg

            try:
                return bool(winreg.QueryValue(winreg.HKEY_CLASSES_ROOT, r"Excel.Application\CLSID"))
            except OSError:
                return False
        folders = (Path("/Applications"), self.home / "Applications")
        return self.is_mac and any((folder / "Microsoft Excel.app").is_dir() for folder in folders)


def is_private(path: Path) -> bool:
    """Whether Windows keeps this file in a folder that Python alone sees in its place.

    It does so with the files that a Python from the Microsoft Store makes under AppData (CPython issue 85368).
    """
    return "LocalCache" in Path(os.path.realpath(path)).parts and "LocalCache" not in path.parts
