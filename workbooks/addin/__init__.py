"""The add-ins that give the worksheet functions to Excel and to LibreOffice Calc."""
