"""The synthetic export as Parquet, xlsx and zip."""

import io
import zipfile
from datetime import date, time

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

from tests.support.exports import HEADER, ROWS


def parquet(columns=None, **options):
    """ROWS, with some columns in place of theirs."""
    stream, own = io.BytesIO(), dict(zip(HEADER, map(list, zip(*ROWS, strict=True)), strict=True))
    pq.write_table(pa.table(own | (columns or {})), stream, row_group_size=16, **options)
    return stream.getvalue()


def workbook(sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"remove_timezone": True}) as book:
        as_date, as_time = book.add_format({"num_format": "dd.mm.yyyy hh:mm"}), book.add_format({"num_format": "hh:mm"})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(table):
                for column, value in enumerate(row):
                    style = as_date if isinstance(value, date) else as_time if isinstance(value, time) else None
                    sheet.write(number, column, value, style)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()
