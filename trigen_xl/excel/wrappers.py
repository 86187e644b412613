"""Writes vba/Functions.bas, so that no user has to import the functions: `python -m trigen_xl.excel.wrappers`."""

from __future__ import annotations

from trigen_xl import shipped
from trigen_xl.excel import functions
from trigen_xl.excel.worksheet import CATEGORY, Declared
from trigen_xl.workbook.book import quoted

_HEAD = """\
Attribute VB_Name = "Functions"
' Written by `python -m trigen_xl.excel.wrappers`. The wrappers are those that xlwings's Import Functions makes.
Option Explicit
#Const App = "Microsoft Excel"

' Stands in for xlwings's own, whose DLL may be of another version on a colleague's computer.
Private Function XLPy() As Object
    #If Mac Then
        Err.Raise 1000, Description:="#TRIGEN: Worksheet functions need Excel for Windows."
    #Else
        If UsesAddin() Then
            Set XLPy = Application.Run("'" & ADDIN_FILE & "'!xlwings.XLPy")
        Else
            Set XLPy = xlwings.XLPy()
        End If
    #End If
End Function
"""
_WRAPPER = """
Function {name}({parameters})
{wizard}\
    #If App = "Microsoft Excel" Then
        If TypeOf Application.Caller Is Range Then On Error GoTo failed
        {name} = XLPy.CallUDF("{module}", "{name}", Array({values}), ThisWorkbook, Application.Caller)
        Exit Function
    #Else
        {name} = XLPy.CallUDF("{module}", "{name}", Array({values}))
        Exit Function
    #End If
failed:
    {name} = Err.Description
End Function
"""
_NOT_IN_WIZARD = '    If (Not Application.CommandBars("Standard").Controls(1).Enabled) Then Exit Function\n'
# On a Mac the constant Mac is 1, so `Not Mac` is -2, which is true as well: hence the empty first branches.
_HELP = """
' The first press of a button calls this, so that no code runs when a file opens. Excel forgets the help of arguments
' when it closes, and takes none for a hidden workbook, which an add-in is. Excel for macOS has no such help.
Public Sub DescribeFunctions()
    #If Mac Then
    #Else
        Static isDone As Boolean
        Dim wasAddin As Boolean, wasSaved As Boolean, inFront As Workbook

        If isDone Then Exit Sub
        isDone = True
        On Error Resume Next
        Set inFront = ActiveWorkbook
        wasAddin = ThisWorkbook.IsAddin
        wasSaved = ThisWorkbook.Saved
        If wasAddin Then ThisWorkbook.IsAddin = False
{descriptions}
        If wasAddin Then ThisWorkbook.IsAddin = True
        ThisWorkbook.Saved = wasSaved
        inFront.Activate
    #End If
End Sub

Private Sub Describe(ByVal functionName As String, ByVal purpose As String, ByVal argumentHelp As Variant)
    #If Mac Then
    #Else
        Application.MacroOptions Macro:="'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName, _
            Description:=purpose, Category:="{category}", ArgumentDescriptions:=argumentHelp
    #End If
End Sub
"""


def declared() -> dict[str, Declared]:
    """Every worksheet function, by name."""
    return {name: found.declared for name, found in sorted(vars(functions).items()) if name.startswith("TRIGEN_")}


def source() -> str:
    wrappers = [_wrapper(name, function) for name, function in declared().items()]
    descriptions = "\n".join(_description(name, function) for name, function in declared().items())
    return "".join([_HEAD, *wrappers, _HELP.format(descriptions=descriptions, category=CATEGORY)])


def _wrapper(name: str, function: Declared) -> str:
    return _WRAPPER.format(
        name=name,
        module=functions.__name__,
        parameters=", ".join(f"Optional {one}" if one in function.optional else one for one in function.arguments),
        values=", ".join(function.arguments),
        wizard=_NOT_IN_WIZARD if function.is_slow else "",
    )


def _description(name: str, function: Declared) -> str:
    texts = (function.compute.__doc__ or "", *(argument.help for argument in function.arguments.values()))
    purpose, *helps = map(quoted, texts)
    indent = " _\n" + " " * 12
    return f'        Describe "{name}",{indent}{purpose}, Array({indent}{f",{indent}".join(helps)})'


if __name__ == "__main__":
    (shipped.folder("vba") / "Functions.bas").write_text(source(), encoding="ascii", newline="\n")
