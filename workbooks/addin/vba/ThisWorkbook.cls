' All that the add-in does is here, for no formula can call into a class module.
Option Explicit

#If Win64 Then
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-<<version>>.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
Private Const DLL_NAME As String = "\xlwings64-<<version>>.dll"
#Else
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-<<version>>.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
Private Const DLL_NAME As String = "\xlwings32-<<version>>.dll"
#End If
Private Declare PtrSafe Function LoadLibraryA Lib "kernel32" (ByVal fileName As String) As LongPtr

Private WithEvents Host As Application
Private described As Boolean, failure As String, nextTry As Date

Public Function Answer(ByVal functionName As String, given As Variant) As Variant
    Dim values() As Variant, i As Long, from1904 As Boolean
    On Error GoTo failed
    from1904 = CountsFrom1904()
    ReDim values(0 To UBound(given))
    For i = 0 To UBound(given)
        If IsObject(given(i)) Then values(i) = CellValues(given(i), from1904) Else values(i) = given(i)
    Next i
    Answer = Python().CallUDF("<<module>>", (functionName & IIf(from1904, "<<suffix>>", "")), (values))
    Exit Function
failed:
    Answer = Left$("# " & Err.Description, 255)
End Function

' An array such as FILTER(...) has no workbook of its own, so its days count as the calling cell's do.
Private Function CountsFrom1904() As Boolean
    On Error Resume Next ' a macro's call comes from no cell
    CountsFrom1904 = Application.Caller.Worksheet.Parent.Date1904
End Function

Private Function CellValues(ByVal block As Object, ByVal from1904 As Boolean) As Variant
    Dim ws As Object, lastRow As Long
    If block.Areas.Count > 1 Then Err.Raise 1000, , "A reference has several areas. Give one block of cells."
    If block.Rows.Count = block.Worksheet.Rows.Count Then
        ' A whole column: every one is cut to the same height, that of the workbook's longest sheet.
        lastRow = 2
        For Each ws In block.Worksheet.Parent.Worksheets
            With ws.UsedRange
                If .Row + .Rows.Count - 1 > lastRow Then lastRow = .Row + .Rows.Count - 1
            End With
        Next ws
        Set block = block.Resize(lastRow)
    End If
    ' Value2 is the number as stored, where Value rounds currency. But another workbook's days may count differently.
    If block.Worksheet.Parent.Date1904 = from1904 Then CellValues = block.Value2 Else CellValues = block.Value
End Function

' A failure to start is remembered, or every formula would wait for its own.
Private Function Python() As Object
    Dim server As Variant, loaded As Boolean
    If Now < nextTry Then Err.Raise 1000, , failure
    loaded = LoadLibraryA(<<folder>> & DLL_NAME) <> 0
    If Not loaded Then loaded = LoadLibraryA(<<parent>> & DLL_NAME) <> 0
    If Not loaded Then
        server = "Its file " & Mid$(DLL_NAME, 2) & " is missing."
    ElseIf XLPyDLLActivateAuto(server, <<command>>, 1) = 0 Then
        Set Python = server
        Exit Function
    End If
    failure = "tradecredit could not start Python. Run tradecredit addin check, then restart Excel. " & server
    nextTry = Now + TimeSerial(0, 10, 0)
    Err.Raise 1000, , failure
End Function

Private Sub Workbook_Open()
    Set Host = Application
End Sub

' Excel refuses MacroOptions while no workbook shows, as when it starts, and may refuse it for a hidden add-in.
Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    Dim refused As Boolean
    If described Then Exit Sub
    described = True ' already, for showing and hiding the add-in raises this event again
    On Error Resume Next
    Me.IsAddin = False
    DescribeFunctions
    refused = Err.Number <> 0
    Me.IsAddin = True
    Me.Saved = True
    Wb.Activate
    described = Not refused
End Sub

' A template calls the functions by bare name, which Excel may not tie to the add-in until it is entered again.
Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    Dim ws As Object, wasSaved As Boolean
    On Error GoTo notATemplate
    If Wb.Names("tradecredit_format") Is Nothing Then Exit Sub
    wasSaved = Wb.Saved
    For Each ws In Wb.Worksheets
        EnterCallsAgain ws
    Next ws
    Wb.Saved = wasSaved
notATemplate:
End Sub

Private Sub EnterCallsAgain(ByVal ws As Object)
    Dim cell As Object, written As String, functionName As Variant
    On Error GoTo noFormulas
    For Each cell In ws.UsedRange.SpecialCells(xlCellTypeFormulas)
        written = cell.Formula
        For Each functionName In Split(<<functions>>)
            If InStr(written, functionName & "(") > 0 Then EnterAgain cell: Exit For
        Next functionName
    Next cell
noFormulas:
End Sub

Private Sub EnterAgain(ByVal cell As Object)
    On Error Resume Next
    If Not cell.HasArray Then
        cell.Formula2 = cell.Formula2
        If Err.Number = 438 Then cell.Formula = cell.Formula ' an Excel with no dynamic arrays
    ElseIf cell.Address = cell.CurrentArray.Cells(1, 1).Address Then
        cell.CurrentArray.FormulaArray = cell.FormulaArray
    End If
End Sub
