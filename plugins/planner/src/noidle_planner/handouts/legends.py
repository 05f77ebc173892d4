"""The legends under a chart. Each is a block of its own, so that no list runs on into another."""

import math
from typing import TYPE_CHECKING, NamedTuple

from rich.cells import cell_len

from noidle_planner.colours import OUTLINE

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

# In inches.
_ROW_HEIGHT = 0.195
_SPACE_BETWEEN = 0.08
_MARGIN = 0.3
_LETTER_WIDTH = 0.072
_SWATCH_AND_SPACE = 0.62


class Entry(NamedTuple):
    swatch: str | None  # the colour of the box before the text
    text: str
    ink: str = "black"  # the colour of the text
    hatch: str | None = None  # in the swatch's colour, in place of a fill


class Legend(NamedTuple):
    title: str  # may be empty
    entries: list[Entry]


def height_of(legends: list[Legend], width: float) -> float:
    """How high the legends are together, under a chart of this `width`. Both are in inches."""
    return sum(_height(legend, width) for legend in legends)


def draw_legends(figure: "Figure", legends: list[Legend]) -> None:
    """One under another, at the foot of a figure that has the room for them."""
    width, height = figure.get_size_inches()
    top = height_of(legends, width)
    # matplotlib's layout would put all legends in one place, so it gets only the room above them.
    figure.set_layout_engine("constrained", rect=(0, top / height, 1, 1 - top / height))
    for legend in legends:
        _draw(figure, legend, corner=(_MARGIN / width, top / height))
        top -= _height(legend, width)


def _columns(legend: Legend, width: float) -> int:
    """The most that fit. Each is as wide as its longest entry."""
    widths = [_SWATCH_AND_SPACE + _LETTER_WIDTH * cell_len(entry.text) for entry in legend.entries]
    for columns in range(len(widths), 1, -1):
        if sum(max(widths[column::columns]) for column in range(columns)) <= width - _MARGIN:
            return columns
    return 1


def _height(legend: Legend, width: float) -> float:
    rows = math.ceil(len(legend.entries) / _columns(legend, width))
    if legend.title:
        rows += 1
    return rows * _ROW_HEIGHT + _SPACE_BETWEEN


def _draw(figure: "Figure", legend: Legend, corner: tuple[float, float]) -> None:
    columns = _columns(legend, figure.get_figwidth())
    # matplotlib fills a legend by columns, and the sequence should read by rows.
    entries = [entry for column in range(columns) for entry in legend.entries[column::columns]]
    handles = list(map(_handle, entries))
    has_swatches = any(entry.swatch for entry in entries)
    drawn = figure.legend(
        handles,
        ["placeholder"] * len(handles),
        loc="upper left",
        bbox_to_anchor=corner,
        borderaxespad=0,
        ncols=columns,
        frameon=False,
        title=legend.title or None,
        title_fontproperties={"weight": "bold"},
        alignment="left",
        handlelength=2 if has_swatches else 0,
        handletextpad=0.8 if has_swatches else 0,
    )
    # The real texts are set afterwards, as matplotlib hides labels that start with an underscore.
    for text, entry in zip(drawn.get_texts(), entries, strict=True):
        text.set(text=entry.text, color=entry.ink)


def _handle(entry: Entry) -> "Patch":
    from matplotlib.patches import Patch

    if entry.swatch is None:
        return Patch(facecolor="none", linewidth=0)
    if entry.hatch:
        return Patch(facecolor="white", edgecolor=entry.swatch, hatch=entry.hatch, linewidth=0.5)
    return Patch(facecolor=entry.swatch, edgecolor=OUTLINE, linewidth=0.5)
