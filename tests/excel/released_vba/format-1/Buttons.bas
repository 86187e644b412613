Attribute VB_Name = "Buttons"
Option Explicit

' Each command is fixed text. Python sets and restores Excel's state, as RunPython does not wait on macOS.

Public Sub CheckInputs()
    RunPython "from trigen_xl.excel import buttons; buttons.check()"
End Sub

Public Sub RunStudies()
    RunPython "from trigen_xl.excel import buttons; buttons.run()"
End Sub

Public Sub ClearResults()
    RunPython "from trigen_xl.excel import buttons; buttons.clear()"
End Sub
