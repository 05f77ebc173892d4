"""The machines' names down the side of a list or a chart, grouped by stage."""

from rich.cells import cell_len, set_cell_size

from noidle import Instance
from noidle.toolkit import out, shown_names
from noidle_planner.plan.stages import stages_of
from noidle_planner.words.stages import cut_in_the_middle

_LONGEST_NAME = 16
_INDENT = "  "


def machine_labels(instance: Instance) -> list[str]:
    """All of one width. Those under a stage's heading are indented."""
    names = shown_names(instance)
    ellipsis = ".." if out.options.ascii_only else "…"
    labels = []
    for stage in stages_of(instance):
        for machine in stage.machines:
            if stage.is_a_group:
                room = _LONGEST_NAME - len(_INDENT)
                labels.append(_INDENT + cut_in_the_middle(names[machine], room, ellipsis))
            else:
                labels.append(names[machine])
    width = min(max(map(cell_len, labels)), _LONGEST_NAME)
    return [set_cell_size(label, width) for label in labels]


def stage_headings(instance: Instance) -> dict[int, str]:
    """By the machine over which each stands."""
    return {stage.machines[0]: stage.name for stage in stages_of(instance) if stage.is_a_group}
