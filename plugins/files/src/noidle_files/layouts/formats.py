"""Telling a file's format by its content, and passing it to the reader of that format."""

import contextlib
import dataclasses

from noidle import InputError, Instance
from noidle.toolkit import WORKBOOK_MAGIC, decode, gathering_notes, with_their_notes
from noidle_files.cells import workbook
from noidle_files.cells.books import open_book
from noidle_files.cells.delimited import split_text
from noidle_files.cells.grid import Source
from noidle_files.layouts.foreign import (
    KEYS_AND_VALUES,
    foreign_kind,
    has_keys_and_values,
    read_foreign,
)
from noidle_files.layouts.json_format import is_json, read_json
from noidle_files.layouts.rows import read_rows
from noidle_files.layouts.tagged import is_tagged, read_tagged
from noidle_files.layouts.works.book import read_works
from noidle_files.layouts.works.draft import Draft


def parse(data: bytes, source: Source) -> list[Draft]:
    """Every instance in a file's content."""
    if data.startswith(WORKBOOK_MAGIC):
        return _read_workbook(data, source)
    text = decode(data, source.label, source.hints.encoding)
    if not text or text.isspace():
        raise InputError(f"{source.label}: the file is empty")
    if is_json(text):
        return read_json(text, source)
    return list(map(Draft, _read_text(text, source)))


def _read_text(text: str, source: Source) -> list[Instance]:
    if is_tagged(text):
        return [read_tagged(text, dataclasses.replace(source, separator=","))]
    if kind := foreign_kind(text):
        return [read_foreign(text, kind, source)]
    if has_keys_and_values(text):
        return _read_keys_and_values(text, source)
    return _read_delimited(text, source)


def _read_workbook(data: bytes, source: Source) -> list[Draft]:
    book = open_book(data, source.label)
    if works := read_works(book, source):
        return [works]
    sheet, rows = workbook.read_sheet(book, source)
    return list(map(Draft, read_rows(rows, sheet)))


def _read_keys_and_values(text: str, source: Source) -> list[Instance]:
    """Lines such as "jobs = 5" may merely stand above a table, so that is tried first."""
    # If the attempt fails, its notes are dropped: they are about a table that is not there.
    with contextlib.suppress(InputError), gathering_notes():
        return with_their_notes(lambda: _read_delimited(text, source))
    return [read_foreign(text, KEYS_AND_VALUES, source)]


def _read_delimited(text: str, source: Source) -> list[Instance]:
    separator, rows = split_text(text, source.label, source.hints.separator)
    return read_rows(rows, dataclasses.replace(source, separator=separator))
