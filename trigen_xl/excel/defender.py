"""Microsoft Defender's attack surface reduction rule that forbids Excel to start Python. Many firms turn it on."""

from __future__ import annotations

import sys

from trigen_xl.excel.shortcut import NAME

RULE = "Block all Office applications from creating child processes"
REMEDY = (
    f"Leave the study in front and choose '{NAME}' in the Start menu, or give it to `trigen-xl run`: "
    "both work on the open workbook. Or ask your administrator for an exception."
)
_RULE_ID = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
_STOPPING = ("1", "6")  # block and warn; 0 is off, and 2 only keeps a log
_RULES = r"Windows Defender\Windows Defender Exploit Guard\ASR\Rules"


def blocks_python() -> bool:
    """By the first that sets the rule, of group policy, Intune and the computer's own preference."""
    listed = _machine_setting(r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager", "ASRRules")
    states = (
        _machine_setting(rf"SOFTWARE\Policies\Microsoft\{_RULES}", _RULE_ID),
        listed.lower().partition(f"{_RULE_ID}=")[2][:1],  # as id=1|id=2
        _machine_setting(rf"SOFTWARE\Microsoft\{_RULES}", _RULE_ID),
    )
    return next(filter(None, states), "") in _STOPPING


def _machine_setting(key: str, name: str) -> str:
    """Empty where it is not set, or this user may not read it."""
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, key, 0, winreg.KEY_READ | winreg.KEY_WOW64_64KEY) as opened:
                return str(winreg.QueryValueEx(opened, name)[0])
        except OSError:
            pass
    return ""
