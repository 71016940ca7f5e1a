"""Files made in memory."""

import io

import openpyxl


def workbook(merge=(), formats=None, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merge:
            sheet.merge_cells(cells)
        for cell, form in (formats or {}).items():
            sheet[cell].number_format = form
    book.save(file := io.BytesIO())
    return file.getvalue()
