"""Files of several tables, each under its own label."""

import re
from collections.abc import Sequence

from noidle_files.cells.delimited import COMMENT, SPACE
from noidle_files.cells.grid import Row, Source, note_left_out
from noidle_files.cells.words import only

_LABEL = re.compile(
    r"\W*(instance|instancia|instanz|problem|problema|shop|case|example|name)(?![\w.-])[\s:=#]*(\S+)\W*",
    re.IGNORECASE,
)
_LONGEST_TITLE = 40


def title_of(above: Sequence[Row]) -> str | None:
    """The name that the text above a table gives it: "instance car1", or else a short line."""
    texts = [row.text for row in above if not all(map(str.isdecimal, row.filled))]
    for text in reversed(texts):
        if match := _LABEL.fullmatch(text):
            return match[2].strip(":=-#*[]") or None
    for text in reversed(texts):
        bare = text.strip("#/%=-+*[]: ")
        if 0 < len(bare) <= _LONGEST_TITLE and len(bare.split()) <= 2:
            return bare
    return None


def is_label(row: Row) -> bool:
    """Whether a row is like "Instance 2", as opposed to a job of that name with times."""
    return bool(_LABEL.fullmatch(row.text)) and (len(row.filled) == 1 or row.cells[0].isalpha())


def is_remark(row: Row) -> bool:
    """Whether a row of text says more than a label, a rule or a caption such as "Times"."""
    is_caption = only(row.text, "job", "machine", "id", "time", "filler")
    plain = not row.numbers and (is_caption or not re.search(r"\w", row.text))
    return not (plain or is_label(row) or COMMENT.match(row.text))


def split_sections(rows: list[Row], source: Source) -> list[tuple[str | None, list[Row]]]:
    """Each table with its title, or all rows as one where the file does not label several."""
    sections: list[tuple[list[Row], list[Row]]] = []
    spaced = source.separator == SPACE
    for row in rows:
        text = not row.numbers or (
            spaced and (is_label(row) or 2 * row.numbers < len(row.filled) - 1)
        )
        if not sections or (text and sections[-1][1]):
            sections.append(([], []))
        sections[-1][0 if text else 1].append(row)
    sections = [(above, body) for above, body in sections if body]
    titled = []
    for index, (above, body) in enumerate(sections):
        header = above[-1:] if above and _heads(above[-1], body[0]) else []
        captions = above[: len(above) - len(header)]
        # A line directly under a table may be a job without times; it must not split the table.
        apart = not index or above[0].number > sections[index - 1][1][-1].number + 1
        title = title_of(captions) if apart or any(map(is_label, captions)) else None
        titled.append((title, header + body, bool(header)))
    same_kind = len({has_header for _, _, has_header in titled}) == 1
    if len(titled) > 1 and same_kind and all(title for title, _, _ in titled):
        used = {row.number for _, table, _ in titled for row in table}
        titles = [str(title) for title, _, _ in titled]
        rest = (row for row in rows if row.number not in used and is_remark(row))
        note_left_out(
            (row for row in rest if not any(title in row.text for title in titles)),
            source,
            "stands beside the tables",
        )
        return [(title, table) for title, table, _ in titled]
    return [(None, rows)]


def _heads(row: Row, first: Row) -> bool:
    return not is_label(row) and len(row.filled) > 1 and len(row.filled) - first.numbers in (0, 1)
