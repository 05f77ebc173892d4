"""The moves that choose stops.

The annealing does not tie a stop to a job or a position, but to a time, its *cut-off*: the machine
goes out before the first job that it would have to wait for until then or later. So a stop in
Tuesday's night stays in that night, whichever jobs come before it, and however many.
"""

from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.common.kernels.compiling import step
from noidle_search.common.kernels.randomness import below, uniform
from noidle_search.works.trials import CHOSEN, Timing, decided_at

NOWHERE = -1
# The kinds of move, which are equally likely.
_ADD, _DROP, _SHIFT = range(3)
# A stop shifts by up to so many positions.
_LONGEST_SHIFT = 15
# The share of the new stops that go where the machine first stands, if it does.
_AGAINST_STANDSTILL = 0.5


@step
def set_cutoffs(timing: Timing, machine: int, dropped: int, added: int) -> None:
    """One for each chosen stop of the plan in hand, with one position dropped and one added.

    Each lies midway between its two jobs, which leaves room for changes on either side.
    """
    cells, cutoffs = timing.cells[machine], timing.rules.cutoffs[machine]
    count = time_before = 0
    for position in range(timing.lengths[machine]):
        time = decided_at(cells[position - 1], cells[position])
        if position == added or (cells[position]["stop"] == CHOSEN and position != dropped):
            cutoffs[count] = (time_before + time + 1) // 2
            count += 1
        time_before = time
    cutoffs[count] = NEVER


@step
def draw_a_change(timing: Timing, machine: int, stream: Array) -> tuple[int, int]:
    """The positions before which a stop is dropped and added. Either may be NOWHERE."""
    cells, jobs = timing.cells[machine], timing.lengths[machine]
    chosen, count, first_standstill = NOWHERE, 0, NOWHERE
    for position in range(jobs - 1, -1, -1):
        cell = cells[position]
        if cell["stop"] == CHOSEN:
            count += 1
            if below(stream, count) == 0:
                chosen = position
        if cell["gap"] > 0 and not cell["is_held_back"]:
            first_standstill = position
    kind = below(stream, 3) if count else _ADD
    if kind == _DROP:
        return chosen, NOWHERE
    if kind == _SHIFT:
        low, high = max(chosen - _LONGEST_SHIFT, 0), min(chosen + _LONGEST_SHIFT + 1, jobs)
        return chosen, low + below(stream, high - low)
    if first_standstill != NOWHERE and uniform(stream) < _AGAINST_STANDSTILL:
        return NOWHERE, first_standstill
    return NOWHERE, below(stream, jobs)
