"""Closures and overtime, as a flag, a keyword or a key states them."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

from noidle import InputError, Instance
from noidle.toolkit import note, note_bare_numbers, quote, split_list
from noidle_files.cells.grid import Source
from noidle_files.layouts.stages.names import is_left_out, machines_called
from noidle_files.layouts.works.rules import Period
from noidle_files.layouts.works.sheets import Cell
from noidle_files.layouts.works.spans import PeriodType, span_between
from noidle_files.layouts.works.statements import statements, with_equals_sign

_UNTIL = re.compile(r"\.\.(?!\.)")


def stated_periods(
    shop: Instance,
    given: Any,
    period_type: PeriodType,
    key_place: str,
    all_machines: Sequence[str],
    source: Source,
) -> list[Period]:
    """The periods in texts such as "Saw=FROM..TO", in pairs, or in objects with "from" and "to".

    `all_machines` are the names in the file, of which the shop may have just some.
    """
    if isinstance(given, dict) and "from" in given:
        given = [given]
    for entries in given.values() if isinstance(given, dict) else [given]:
        _check_bare_pair(entries, period_type, key_place)
    periods = []
    for number, (name, stated) in enumerate(statements(given), 1):
        place = f"{key_place}, entry {number}"
        if isinstance(stated, dict):
            if stated.keys() - {"machines"} != {"from", "to"}:
                raise InputError(f'{place}: it needs "from" and "to", and may have "machines"')
            begin, end = str(stated["from"]), str(stated["to"])
            listed = stated.get("machines") or name
            if name:  # Earlier releases did not look at it.
                note(f"{place}: this is for {quote(listed)} alone")
        elif isinstance(stated, list | tuple):
            if len(stated) != 2:
                raise InputError(f"{place}: a period is a pair of when it begins and when it ends")
            begin, end = map(str, stated)
            listed = name
        else:
            place = f"{key_place} {quote(stated)}"
            begin, end = _begin_and_end(str(stated))
            listed = name
            # A word before a date passes for its weekday.
            if not name and (meant := with_equals_sign(str(stated), [*all_machines, *shop.stages])):
                note(f"{place}: this names no machine; to do so, type {quote(meant)}")
        machines = listed_machines(shop, listed, all_machines, place, source)
        span = span_between(shop, Cell(begin, place), Cell(end, place), period_type, source)
        periods.append(Period(span, machines, place))
    return periods


def _check_bare_pair(entries: Any, period_type: PeriodType, place: str) -> None:
    """Two moments in a list of periods may be meant as one period. Two whole days are not."""
    if not isinstance(entries, list | tuple) or len(entries) != 2:
        return
    if not all(isinstance(one, dt.datetime) for one in entries):
        return
    if all(one.time() == dt.time() for one in entries):
        return
    advice = "for one period, put the pair into a list, as in [(begin, end)]"
    if period_type.is_a_shift:
        raise InputError(f"{place}: these would be two periods without an end; {advice}")
    note(f"{place}: these are two closures, each until midnight; {advice}")


def _begin_and_end(text: str) -> tuple[str, str]:
    match = _UNTIL.search(text)
    if match is None:
        return text.strip(), ""
    return text[: match.start()].strip(), text[match.end() :].strip()


def listed_machines(
    shop: Instance, listed: Any, all_machines: Sequence[str], place: str, source: Source
) -> list[int] | None:
    """The shop's machines in a text or a list, or None if that names none at all."""
    if not listed:
        return None
    known = [*all_machines, *source.stage_of.values(), *shop.stages]
    machines = []
    names = split_list(listed if isinstance(listed, list) else [listed], known)
    note_bare_numbers(names, shop.machine_names, place, shop.stages)
    for name in names:
        # A machine that --machines leaves out takes its periods with it.
        if not is_left_out(name, known, shop):
            machines += [named.machine for named in machines_called(shop, name, place)]
    return machines
