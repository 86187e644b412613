Attribute VB_Name = "Questions"
Option Explicit

' The dialogs that Python calls. Each gives "" where the user cancels. Excel for macOS takes no file filter.

Public Function AskText(ByVal prompt As String, ByVal suggestion As String) As String
    AskText = InputBox(prompt, BOX_TITLE, suggestion)
End Function

' Gives the button's name. xlwings's own box times out on macOS.
Public Function AskButton(ByVal prompt As String, ByVal kinds As String) As String
    Select Case MsgBox(prompt, IIf(kinds = "ok", vbOKOnly, vbYesNoCancel), BOX_TITLE)
        Case vbOK: AskButton = "ok"
        Case vbYes: AskButton = "yes"
        Case vbNo: AskButton = "no"
        Case Else: AskButton = "cancel"
    End Select
End Function

Public Function AskFile(ByVal prompt As String, ByVal kinds As String) As String
    #If Mac Then
        AskFile = Chosen(Application.GetOpenFilename())
    #Else
        AskFile = Chosen(Application.GetOpenFilename(kinds, 1, prompt))
    #End If
End Function

Public Function AskNewFile(ByVal prompt As String, ByVal kinds As String, ByVal suggestion As String) As String
    #If Mac Then
        AskNewFile = Chosen(Application.GetSaveAsFilename(suggestion))
    #Else
        AskNewFile = Chosen(Application.GetSaveAsFilename(suggestion, kinds, 1, prompt))
    #End If
End Function

Private Function Chosen(ByVal answer As Variant) As String
    If VarType(answer) = vbString Then Chosen = answer
End Function
