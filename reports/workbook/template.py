"""A filled-in shop table to start from."""

from pathlib import Path

from openpyxl.worksheet.datavalidation import DataValidation

from blockshop.instances.rules import Rule
from blockshop.reports.tables import Value, write_rows
from blockshop.reports.workbook.sheets import add_sheet, new_workbook

_COLUMNS = {
    "job": "The name of an order or a batch. Required.",
    "step": "Its place in the job. Rows with one step are alternatives.",
    "machine": "The machine that can run the step. Required.",
    "duration": "Such as 40, 1.5 or 1:30, all in one unit. Required.",
    "blocking": "When the machine is free again: one of the rules below.",
    "release": "The job's earliest start. Once per job is enough.",
    "due": "When the job should be done. Dates need --origin and --unit.",
    "weight": "How much the job counts, as a whole number; 1 if empty.",
}
_RULES = {
    Rule.NONE: "Free when the step ends: there is a buffer.",
    Rule.RSB: "Free when the job's next step starts: there is no buffer.",
    Rule.RCB_STAR: "Free when the next step ends: a tank that feeds it.",
    Rule.RCB: "Free when the step after next starts.",
    Rule.NO_WAIT: "The next step must start the moment that this one ends.",
}
_ROWS: list[list[Value]] = [
    ["White bread", 1, "Mixer A", 20, "rsb", 0, 150, 2],
    ["White bread", 1, "Mixer B", 25, "rsb", None, None, None],
    ["White bread", 2, "Prover", 45, "no-wait", None, None, None],
    ["White bread", 3, "Oven", 35, "none", None, None, None],
    ["White bread", 4, "Packing", 15, None, None, None, None],
    ["Rye loaves", 1, "Mixer A", 30, "rsb", 0, 240, 1],
    ["Rye loaves", 2, "Prover", 60, "no-wait", None, None, None],
    ["Rye loaves", 3, "Oven", 50, "none", None, None, None],
    ["Rye loaves", 4, "Packing", 10, None, None, None, None],
    ["Biscuits", 1, "Mixer B", 15, "rcb*", 30, 180, 1],
    ["Biscuits", 2, "Oven", 20, "none", None, None, None],
    ["Biscuits", 3, "Packing", 25, None, None, None, None],
]


def write_csv_template(path: Path) -> None:
    write_rows(path, list(_COLUMNS), iter(_ROWS))


def write_workbook_template(path: Path) -> None:
    book = new_workbook()
    sheet = add_sheet(book, "Shop", list(_COLUMNS), _ROWS)
    labels = ",".join(rule.label for rule in _RULES)
    choices = DataValidation(type="list", formula1=f'"{labels}"', allow_blank=True)
    choices.add("E2:E10000")
    sheet.data_validations.append(choices)
    # Each entry starts with its kind, so that no row here can pass for a header.
    entries = [(f"column {name}", meaning) for name, meaning in _COLUMNS.items()]
    entries += [(f"rule {rule.label}", meaning) for rule, meaning in _RULES.items()]
    add_sheet(book, "Help", ["what", "meaning"], entries)
    book.save(path)
