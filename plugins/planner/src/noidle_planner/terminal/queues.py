"""Each machine's own sequence in the terminal."""

from rich.cells import cell_len
from rich.text import Text

from noidle.toolkit import Timetable, listing, out
from noidle_planner.terminal.labels import machine_labels, stage_headings
from noidle_planner.words.stages import NO_ORDERS

_MOST = 20  # orders of one machine
_GAP = "  "
_NARROWEST_LIST = 10


def print_queues(timetable: Timetable) -> None:
    """When planning again, they leave out the operations that are done."""
    instance = timetable.instance
    headings = stage_headings(instance)
    out.print("Queues from now on" if instance.past else "Queues", style="cyan")
    is_cut = False
    for machine, label in enumerate(machine_labels(instance)):
        if machine in headings:
            out.print(headings[machine])
        names = [instance.job_names[job] for job in _not_done(timetable, machine)]
        _print_hanging(label + _GAP, listing(names, _MOST) or NO_ORDERS)
        is_cut |= len(names) > _MOST
    if is_cut:
        out.print("--output FILE lists them all.", style="dim")


def _not_done(timetable: Timetable, machine: int) -> list[int]:
    queue = timetable.queues[machine]
    if not timetable.instance.past:
        return list(queue)
    past = timetable.instance.past[machine]
    done = {job for job in past.begun if timetable.ends[machine, job] <= past.now}
    return [job for job in queue if job not in done]


def _print_hanging(label: str, text: str) -> None:
    indent = cell_len(label)
    lines = Text(text).wrap(out, max(out.width - indent, _NARROWEST_LIST))
    hanging = ("\n" + " " * indent).join(line.plain.rstrip() for line in lines)
    out.print(label + hanging, soft_wrap=True)
