"""Editing a saved schedule table, as a planner would."""

import csv

from openpyxl import load_workbook


def edit(path, row, changes):
    if path.suffix == ".xlsx":
        book = load_workbook(path)
        header = [cell.value for cell in book["Schedule"][1]]
        for heading, value in changes.items():
            book["Schedule"].cell(row + 2, header.index(heading) + 1).value = value
        book.save(path)
    else:
        rows = read_rows(path)
        rows[row] |= changes
        write_rows(path, rows)


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows, delimiter=","):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)
