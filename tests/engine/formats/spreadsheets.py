"""Workbooks made and read without Kingpost's own writer."""

import io
import zipfile

import openpyxl


def workbook(**sheets):
    """Each sheet is a list of rows, or of dicts by column."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        if rows and isinstance(rows[0], dict):
            header = list(dict.fromkeys(column for row in rows for column in row))
            rows = [header, *([row.get(column) for column in header] for row in rows)]
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def records(data, sheet):
    header, *rows = opened(data)[sheet].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def edited(data, part, edit):
    """A copy in which one part of the archive has been changed."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if name == part else old.read(name))
    return file.getvalue()
