"""The table in a CSV file, whatever parts its cells and whatever titles stand above it."""

import csv
import io
import math
from collections.abc import Callable

from config.schema import Invalid

_DELIMITERS = ";\t,|"  # the comma is tried late, as it may be the decimal mark

Row = tuple[int, list[str]]  # its line, and its cells


def find_table(
    text: str, begins: Callable[[list[str]], bool], *, within: float = math.inf, padded: bool = False
) -> tuple[str, list[Row]]:
    """The delimiter, and the rows from the first that `begins` the table; no rows if none does.

    Titles may take up `within` lines. With `padded`, spaces may come before a cell's opening quote.
    Raises `Invalid`.
    """
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=padded)
        try:
            for cells in reader:
                if begins(cells):
                    return delimiter, [(reader.line_num, cells), *((reader.line_num, row) for row in reader)]
                if reader.line_num > within:
                    break
        except csv.Error as error:
            raise Invalid(f"is not a CSV file ({error})", "Save it as CSV.") from None
    return "", []
