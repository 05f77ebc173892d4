"""Signs that a stage has several machines, of which each job takes one.

    Order      Saw   Kiln   Oil
    Machines     1      3     2
    A           31     95    12

To solve such a shop with one machine a stage would answer another question. So it is refused,
unless the flags give its stages, or `stages` reads them. This module judges a label with its
numbers. `in_rows`, `in_keys` and `in_columns` look for the signs in the parts of a file.
"""

import re
from collections.abc import Sequence

from noidle import InputError
from noidle.toolkit import Hints, listing, quote
from noidle_files.cells.numbers import whole
from noidle_files.cells.words import is_about_machines, mentions, only, stem, words
from noidle_files.layouts.common import whole_or_zero
from noidle_files.layouts.refusals import parallel_machines_error
from noidle_files.layouts.stages.flags import flags_give_stages_of

# The largest number that is taken for a stage's machines, without a clear label and with one.
MOST_UNLABELLED = 10
MOST_LABELLED = 99


def are_counts(cells: Sequence[str], most: int = MOST_UNLABELLED) -> bool:
    """Whether these could be the numbers of machines of each stage, with several at one."""
    counts = list(map(whole_or_zero, cells))
    return len(counts) > 1 and min(counts) > 0 and 1 < max(counts) <= most


def flags_answer_counts(cells: Sequence[str], hints: Hints) -> bool:
    """Whether the flags give the stages that these cells count the machines of."""
    return flags_give_stages_of(map(whole_or_zero, cells), hints)


def add_up_to(cells: Sequence[str], machines: int) -> bool:
    """Whether these could be the counts that share out so many machines among the stages."""
    return are_counts(cells) and sum(map(whole_or_zero, cells)) == machines


def counts_machines(label: str, cells: Sequence[str]) -> bool:
    """Like "Number of machines" for 2, 1, 3. "Stage" for 1, 1, 2 says as much."""
    if not is_about_machines(label):
        return False
    if mentions(label, "several", "quantity"):
        # One word, such as "Servers", may be an order's name.
        most = MOST_LABELLED if len(words(label)) > 1 else MOST_UNLABELLED
        return are_counts(cells, most)
    has_repeats = len(set(cells)) < len(cells)
    return mentions(label, "stage") and are_counts(cells) and has_repeats


def may_count_machines(heading: str, cells: Sequence[str]) -> bool:
    """As `counts_machines`, for a column whose rows are machines. There "Count" says enough."""
    if counts_machines(heading, cells):
        return True
    is_a_count = hints_at_machines(heading) or only(heading, "quantity", "several")
    return is_a_count and are_counts(cells)


def hints_at_machines(label: str) -> bool:
    """Like "How many machines", "Capacity (machines)" or "Ovens".

    This is weak evidence, as an order may have such a name too.
    """
    if stem(label):
        return False
    text = re.sub(r"[()\[\]]", " ", label)
    singulars = " ".join(word.removesuffix("s") for word in words(text) if word.endswith("s"))
    return (
        words(label) == ("count",)
        or mentions(singulars, "station")
        or (mentions(text, "several") and " " in text)
        or (mentions(text, "machine") and mentions(text, "quantity"))
    )


def is_a_route(cells: Sequence[str]) -> bool:
    """Whether the cells have each number from 1 once, as a job's way through the machines has."""
    return set(map(whole, cells)) == set(range(1, len(cells) + 1))


def are_rising(cells: Sequence[str]) -> bool:
    numbers = list(map(whole_or_zero, cells))
    return numbers == sorted(set(numbers))


def check_counts(label: str, cells: Sequence[str], place: str, hints: Hints) -> None:
    """Refuse the file if the label and its numbers count each stage's machines."""
    if not counts_machines(label, cells) or _may_name_the_machines(label, cells):
        return
    if not flags_answer_counts(cells, hints):
        raise counts_error(label, cells, place)


def _may_name_the_machines(label: str, cells: Sequence[str]) -> bool:
    """A mere "Machines" may stand before a header such as 10, 20, 30, or before a route."""
    is_one_word = len(words(label)) == 1 and "#" not in label
    return is_one_word and (is_a_route(cells) or are_rising(cells))


def counts_error(label: str, cells: Sequence[str], place: str) -> InputError:
    return parallel_machines_error(place, f"{quote(label)} is {listing(cells, 8)}")


def counting_row_error(label: str, cells: Sequence[str], place: str) -> InputError:
    """The error for counts in a row of a table, which could also be an order."""
    return InputError(f"{counts_error(label, cells, place)}; if it is an order, use --keep-all")
