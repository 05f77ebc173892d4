"""Files without a size line, whose captions tell the processing times from other blocks."""

import dataclasses
from dataclasses import dataclass, field

from noidle_files.cells.delimited import SPACE
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import is_number
from noidle_files.cells.words import heads_other_data, heads_times, is_setup
from noidle_files.layouts.sections import is_label


@dataclass
class _Block:
    text: list[Row] = field(default_factory=list)
    body: list[Row] = field(default_factory=list)

    @property
    def has_a_header(self) -> bool:
        """Its last text is as wide as its rows, and is no caption of as many words."""
        if not self.text or len((last := self.text[-1]).filled) < 2:
            return False
        is_wide = len(last.filled) in (len(self.body[0].filled), self.body[0].numbers)
        is_caption = (
            last.text.endswith(":") or heads_times(last.text) or heads_other_data(last.text)
        )
        return is_wide and not (is_caption and not self.names)

    @property
    def captions(self) -> list[Row]:
        return self.text[:-1] if self.has_a_header else self.text

    @property
    def is_other(self) -> bool:
        return any(heads_other_data(row.text) for row in self.captions)

    @property
    def is_times(self) -> bool:
        return any(heads_times(row.text) for row in self.captions) and not self.is_other

    @property
    def is_a_heading(self) -> bool:
        """Like "Week 12" or "step 0 step 1 step 2": none of its rows is mostly numbers."""
        is_wordy = all(2 * row.numbers <= len(row.filled) for row in self.body)
        is_a_table = self.has_a_header and len(self.body) > 1
        return is_wordy and not (is_a_table or self.is_times or self.is_other)

    @property
    def names(self) -> set[str]:
        return {row.filled[0] for row in self.body if not is_number(row.filled[0])}


def split_by_captions(rows: list[Row], source: Source) -> tuple[list[Row], list[Row], Source]:
    """The table of times, the rows of other data, and the source with what those show."""
    blocks = [_Block()]
    for row in rows:
        is_text = not row.numbers and (len(row.filled) == 1 or source.separator == SPACE)
        if is_text and blocks[-1].body:
            blocks.append(_Block())
        is_text |= not row.numbers and not blocks[-1].body
        (blocks[-1].text if is_text else blocks[-1].body).append(row)
    filled = [block for block in blocks if block.body]
    # A title or a header with a number in it is no table, so what follows is not "other data".
    if filled and filled[0].is_a_heading:
        blocks = _joined_to_the_next(blocks)
        filled = [block for block in blocks if block.body]
    # Without a caption of their own, the times come first.
    found = [one for one in filled if one.is_times] or [o for o in filled[:1] if not o.is_other]
    others = [block for block in filled if found and block is not found[0]]
    if len(found) != 1 or not others or any(_may_be_jobs(one, found[0]) for one in others):
        return rows, [], source
    headed = [row for row in found[0].captions if heads_times(row.text)][:1]
    table = [row for row in found[0].text if row not in headed] + found[0].body
    around = [row for block in blocks if block is not found[0] for row in block.text + block.body]
    return table, around, _turned(found[0], others, source)


def _joined_to_the_next(blocks: list[_Block]) -> list[_Block]:
    if len(blocks) < 2 or not blocks[1].body or blocks[1].is_other:
        return blocks
    heading, table, *rest = blocks
    return [_Block([*heading.text, *heading.body, *table.text], table.body), *rest]


def _may_be_jobs(block: _Block, times: _Block) -> bool:
    """More of the table under a subheading, or another shop."""
    if any(map(is_label, block.text)) or (block.has_a_header and not block.is_other):
        return True
    as_wide = {row.numbers for row in block.body} & {row.numbers for row in times.body}
    if not block.is_other:
        return bool(as_wide or (block.names and times.names))
    if not as_wide:
        return False
    # Under a header, a table goes on until another header.
    if times.has_a_header and not block.has_a_header:
        return True
    return bool(block.names - times.names - {cell for row in times.text for cell in row.cells})


def _turned(times: _Block, others: list[_Block], source: Source) -> Source:
    """A bare matrix has as many jobs as there are due dates."""
    counts = {
        sum(row.numbers for row in block.body)
        for block in others
        if block.is_other and not any(is_setup(row.text) for row in block.text)
    }
    shape = {"jobs": len(times.body), "machines": times.body[0].numbers}
    ways = [way for way, jobs in shape.items() if jobs in counts]
    if source.hints.rows or times.names or times.has_a_header or len(ways) != 1:
        return source
    return dataclasses.replace(source, hints=source.hints.model_copy(update={"rows": ways[0]}))
