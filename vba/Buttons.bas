Attribute VB_Name = "Buttons"
Option Explicit

' In each .xlsm and in the add-in. A command to Python is fixed text: Python itself asks for files and answers.

Public Const ADDIN_FILE As String = "trigen-xl.xlam"
Public Const BOX_TITLE As String = "Trigeneration"
Private Const PERMISSION_DENIED As Long = 70

Public Sub CheckInputs()
    Press "check"
End Sub

Public Sub RunStudies()
    Press "run"
End Sub

Public Sub ClearResults()
    Press "clear"
End Sub

Public Sub ImportDemand()
    Press "import_demand"
End Sub

Public Sub ImportPrices()
    Press "import_prices"
End Sub

Public Sub ImportTariff()
    Press "import_tariff"
End Sub

Public Sub ImportBills()
    Press "import_bills"
End Sub

Public Sub ImportWeather()
    Press "import_weather"
End Sub

Public Sub ImportSolar()
    Press "import_solar"
End Sub

Public Sub WriteAnnex()
    Press "annex"
End Sub

Public Sub RibbonPressed(control As Object)
    ' Python finds Excel through a workbook's window.
    If control.Tag = "new" And ActiveWorkbook Is Nothing Then Workbooks.Add
    Launch control.Tag
End Sub

' The add-in was built for this computer's Python and xlwings, so a workbook from elsewhere prefers it.
Private Sub Press(ByVal action As String)
    If Not IsTheAddin() Then ThisWorkbook.Activate
    If UsesAddin() Then
        Application.Run "'" & ADDIN_FILE & "'!Buttons.Launch", action
        On Error Resume Next
        Call DescribeFunctions
    Else
        Launch action
    End If
End Sub

' Python restores Excel's state. So does this, for a Python that was killed; on macOS RunPython does not wait.
Public Sub Launch(ByVal action As String)
    Dim calculationMode As Long, updating As Boolean, argument As String, outcome As Variant

    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a study, and enable editing if Excel asks.", vbExclamation, BOX_TITLE
        Exit Sub
    End If
    If Not HasPlainPath() Then Exit Sub
    calculationMode = Application.Calculation
    updating = Application.ScreenUpdating

    On Error GoTo failed
    If IsTheAddin() Then argument = "from_addin=True"
    outcome = RunPython("from trigen_xl.excel import buttons; buttons." & action & "(" & argument & ")")
    If outcome = -1 And Not IsTheAddin() Then
        MsgBox "To set this computer up, run 'trigen-xl install' once and restart Excel.", vbExclamation, BOX_TITLE
    End If

restore:
    On Error Resume Next
    If Application.Calculation <> calculationMode Then Application.Calculation = calculationMode
    Application.ScreenUpdating = updating
    Application.StatusBar = False
    Call DescribeFunctions
    Exit Sub

failed:
    MsgBox WhyNotStarted(Err.Number, Err.Description), vbCritical, BOX_TITLE
    Resume restore
End Sub

Private Function WhyNotStarted(ByVal errorNumber As Long, ByVal cause As String) As String
    If errorNumber = PERMISSION_DENIED Then
        WhyNotStarted = "Windows does not let Excel start Python. The usual cause is Microsoft Defender's rule " & _
            "'Block all Office applications from creating child processes'; reinstalling does not help. " & _
            "Leave the study in front and choose 'Run trigen-xl study' in the Start menu, " & _
            "or ask your administrator for an exception."
    Else
        WhyNotStarted = "Python could not be started: " & cause & " Run 'trigen-xl doctor'."
    End If
End Function

Public Function UsesAddin() As Boolean
    On Error GoTo absent
    If Not IsTheAddin() Then UsesAddin = Workbooks(ADDIN_FILE).Name <> ""
absent:
End Function

Private Function IsTheAddin() As Boolean
    IsTheAddin = ThisWorkbook.Name = ADDIN_FILE
End Function

' xlwings puts the workbook's path on a command line. It cuts the name at "=", and the macOS shell reads more.
Private Function HasPlainPath() As Boolean
    Dim marks As String, found As String, place As Long

    If Application.PathSeparator = "/" Then marks = """$`\|"
    For place = 1 To Len(marks)
        If InStr(ActiveWorkbook.FullName, Mid$(marks, place, 1)) > 0 Then found = Mid$(marks, place, 1)
    Next place
    If InStr(ActiveWorkbook.Name, "=") > 0 Then found = "="
    If found <> "" Then
        MsgBox "The buttons cannot work with " & found & " in the workbook's name or folder. Rename it.", _
            vbExclamation, BOX_TITLE
    End If
    HasPlainPath = found = ""
End Function
