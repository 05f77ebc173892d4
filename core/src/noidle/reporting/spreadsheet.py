"""A document's tables as numbers: one long CSV table, or one worksheet a table."""

from collections.abc import Iterator

from noidle.output.sheets import Value
from noidle.reporting.document import Alert, Document, Table


def long_rows(document: Document) -> Iterator[list[Value]]:
    yield ["table", "row", "column", "quantity", "value"]
    for table in document.tables:
        for row in table.rows:
            label = " ".join(cell.text for cell in row[: table.fixed] if not cell.numbers)
            for column, (header, cell) in enumerate(zip(table.headers, row, strict=True)):
                for quantity, number in cell.numbers.items():
                    yield [table.key, label, header, quantity or "value", number]
                if not cell.numbers and column >= table.fixed:
                    yield [table.key, label, header, "text", cell.text]
    for section, text in _sentences(document):
        yield ["notes", section, "", "text", text]


def sheets(document: Document) -> dict[str, list[list[Value]]]:
    contents: list[list[Value]] = [["Sheet or section", "What it holds or says"]]
    contents += [[table.key, table.title] for table in document.tables]
    contents += [list(sentence) for sentence in _sentences(document)]
    return {"contents": contents, **{table.key: _wide_rows(table) for table in document.tables}}


def _sentences(document: Document) -> Iterator[tuple[str, str]]:
    for section in document.sections:
        for part in section.parts:
            if isinstance(part, str | Alert):
                yield section.title, part if isinstance(part, str) else part.text


def _wide_rows(table: Table) -> list[list[Value]]:
    """A cell with several numbers, such as a mean and its runs, takes a column for each."""
    quantities = [list(cell.numbers) or [""] for cell in table.rows[0]]
    header: list[Value] = [
        f"{name} {quantity}".strip()
        for name, own in zip(table.headers, quantities, strict=True)
        for quantity in own
    ]
    rows: list[list[Value]] = [header]
    for row in table.rows:
        rows.append([])
        for cell in row:
            rows[-1] += cell.numbers.values() if cell.numbers else [cell.text]
    return rows
