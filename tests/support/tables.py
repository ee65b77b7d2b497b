"""Tables as files, and shops as plain values that are easy to compare."""

import csv
import warnings

from openpyxl import Workbook

from blockshop import InputWarning, find_mapping, inspect, read, write_mapping
from blockshop.formats.document import instance_to_document


def write_workbook(path, merges=(), **sheets):
    """Each keyword is a sheet, as a list of rows. `merges` apply to the first."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merges:
        book.worksheets[0].merge_cells(cells)
    book.save(path)
    return path


def read_both_ways(path, **options):
    """The shop, after a check that the mapping which is written for it gives the same."""
    found = inspect(path, **options)
    if found.mapping and "mapping" not in options:
        written = path.with_name("written.toml")
        write_mapping(find_mapping(path, **options), written)
        rest = {key: options[key] for key in ("origin", "blocking") if key in options}
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            again = read(path, mapping=written, **rest)
        assert instance_to_document(again) == instance_to_document(found.instance)
    return found.instance


def read_content(folder, content, name="shop.csv", **options):
    """Read text or bytes as a file of that name."""
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_both_ways(path, **options)


def routes(shop):
    """By job, a `{machine: duration}` for each step, in the user's unit."""
    return {
        name: [
            {
                shop.machines[shop.machine[option]]: shop.scale.to_user(shop.duration[option])
                for option in shop.options_of(step)
            }
            for step in shop.steps_of(job)
        ]
        for job, name in enumerate(shop.jobs)
    }


def in_user_unit(shop, times):
    return [shop.scale.to_user(time) for time in times]


def rows_of(text):
    """Comma-separated lines as a sheet's rows, with whole numbers as numbers."""
    rows = csv.reader(text.strip("\n").splitlines())
    return [[int(cell) if cell.isdigit() else cell or None for cell in row] for row in rows]


def read_sheets(folder, sheets, **options):
    """Read a workbook that has a sheet for each of these comma-separated texts."""
    rows = {name: rows_of(text) for name, text in sheets.items()}
    return read_both_ways(write_workbook(folder / "shop.xlsx", **rows), **options)
