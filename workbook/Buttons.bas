Attribute VB_Name = "XlpyButtons"
' The ribbon's callbacks. Each but Stop runs one fixed line of Python.
Option Explicit

' A cell's formula or a shape in any workbook may call an add-in's procedures, but only the ribbon
' can call one that takes an IRibbonControl. So only a callback sets this, and Python needs it.
Private clicked As Boolean
' From then until Python is done, and only then, XlpyAsk will change a workbook.
Private working As Boolean
' Whether Stop has been clicked since Python was started.
Private stopped As Boolean

Public Sub NewWorkbook(control As IRibbonControl)
    Dim stops As Variant
    stops = InputBox("How many stops should it have room for? Spare rows do no harm.", "xlpy", "25")
    stops = Trim$(stops)
    If stops = "" Then Exit Sub
    If Len(stops) > 6 Or stops Like "*[!0-9]*" Then
        MsgBox "Type the number of stops in digits, such as 25.", vbExclamation, "xlpy"
        Exit Sub
    End If
    Workbooks.Add xlWBATWorksheet
    clicked = True
    Launch "new", ", " & CStr(CLng(stops))
End Sub

Public Sub OpenExample(control As IRibbonControl)
    Workbooks.Add xlWBATWorksheet
    clicked = True
    Launch "example"
End Sub

Public Sub OpenDeliveries(control As IRibbonControl)
    Workbooks.Add xlWBATWorksheet
    clicked = True
    Launch "deliveries"
End Sub

Public Sub GetDistances(control As IRibbonControl)
    If Not HasWorkbook() Then Exit Sub
    clicked = True
    Launch "distances"
End Sub

Public Sub RefreshDistances(control As IRibbonControl)
    If Not HasWorkbook() Then Exit Sub
    clicked = True
    Launch "refresh"
End Sub

Public Sub RoadService(control As IRibbonControl)
    clicked = True
    Launch "service"
End Sub

Public Sub CheckInputs(control As IRibbonControl)
    If Not HasWorkbook() Then Exit Sub
    clicked = True
    Launch "check"
End Sub

Public Sub Solve(control As IRibbonControl)
    If Not HasWorkbook() Then Exit Sub
    clicked = True
    Launch "solve"
End Sub

' Only macOS lets a button be clicked while Python works. On Windows, Python watches Esc.
Public Sub StopWork(control As IRibbonControl)
    If working Then
        stopped = True
    Else
        MsgBox "Nothing is running. To stop a long solve and keep the best tour so far, press " & _
            "Esc on Windows, or click this button on macOS.", vbInformation, "xlpy"
    End If
End Sub

Public Sub Validate(control As IRibbonControl)
    If Not HasWorkbook() Then Exit Sub
    clicked = True
    Launch "validate"
End Sub

Public Sub Share(control As IRibbonControl)
    If Not HasWorkbook() Then Exit Sub
    clicked = True
    Launch "share"
End Sub

Public Sub ShowHelp(control As IRibbonControl)
    clicked = True
    Launch "help"
End Sub

Public Sub SelfTest(control As IRibbonControl)
    Workbooks.Add xlWBATWorksheet
    clicked = True
    Launch "self-test"
End Sub

' Says whether a button has been clicked. One click is good for one start of Python.
Public Function TakeClick() As Boolean
    TakeClick = clicked
    If clicked Then
        working = True
        stopped = False
    End If
    clicked = False
End Function

Public Function XlpyIsWorking() As Boolean
    XlpyIsWorking = working
End Function

Public Function XlpyWasStopped() As Boolean
    XlpyWasStopped = stopped
End Function

Public Sub XlpyDone()
    working = False
End Sub

Private Function HasWorkbook() As Boolean
    HasWorkbook = Not ActiveWorkbook Is Nothing
    If Not HasWorkbook Then
        MsgBox "Open a workbook first. If yours is in Protected View, click Enable Editing.", _
            vbInformation, "xlpy"
    End If
End Function

Private Sub Launch(ByVal action As String, Optional ByVal more As String = "")
    On Error GoTo Failed
    RunPython "from xlpy.live.ribbon import click; click('" & action & "', '" & _
        XlpyEscape(ThisWorkbook.Name) & "'" & more & ")"
    clicked = False
    Exit Sub
Failed:
    clicked = False
    MsgBox "Excel couldn't start Python: " & Err.Description & vbLf & vbLf & _
        "To find out why, run this in a terminal: xlpy addin status", vbExclamation, "xlpy"
End Sub
