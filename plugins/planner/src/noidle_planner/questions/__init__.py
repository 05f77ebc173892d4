"""What a planner would ask of a result next. Short side runs answer some of it."""

from functools import partial

from noidle import Result, Tardiness
from noidle.toolkit import note
from noidle_planner.questions.clock_changes import clock_change_note
from noidle_planner.questions.lighting import earlier_lighting_notes
from noidle_planner.questions.lit_once import lit_again_notes, long_standstill_note
from noidle_planner.questions.overdue import with_the_others
from noidle_planner.questions.plans import Ask, starting_from
from noidle_planner.questions.previous_plan import no_worse_than_before
from noidle_planner.questions.relighting import ask_about_relighting
from noidle_planner.questions.rush import slow_rush_note
from noidle_planner.questions.standstill import ask_for_more_standstill


def follow_up(result: Result, ask: Ask) -> Result:
    result = no_worse_than_before(result)
    ask = starting_from(result.schedule, ask)
    result = with_the_others(result, partial(ask, Tardiness.MAX))
    result, on_standstill = ask_for_more_standstill(result, partial(ask, result.objective))
    result, on_relighting = ask_about_relighting(result, ask)
    messages = [on_standstill, on_relighting]
    if result.schedule is not None:
        messages.append(slow_rush_note(result.schedule))
        messages += earlier_lighting_notes(result.schedule)
        messages += lit_again_notes(result.schedule)
        messages += [long_standstill_note(result.schedule), clock_change_note(result.schedule)]
    for message in filter(None, messages):
        note(message)
    return result
