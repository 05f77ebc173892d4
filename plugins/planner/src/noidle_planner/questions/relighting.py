"""Are orders late because a no-idle machine is held back? Then what would more stops gain?"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from noidle import Instance, Result, Schedule, Status, Tardiness
from noidle.toolkit import (
    changed,
    figures_of,
    lateness,
    listing,
    origin_of,
    stops_in_long_gaps,
    ticks_at,
    with_the_time_of,
)
from noidle_planner.plan.campaigns import past_with_relighting
from noidle_planner.questions.figures import HOUR, an_hour, as_time, as_typed, change_in_words
from noidle_planner.questions.lit_once import (
    held_back,
    held_back_against,
    lit_once,
    why_it_is_lit_late,
)
from noidle_planner.questions.plans import Ask, with_stops

# The times to relight that are tried, in hours. The first that gains much is advised.
_HOURS = (24, 12, 8, 4, 2, 1)
_MOST_SIDE_RUNS = 2
# A gain is at least an hour. From these shares of the tardiness on, it is worth a side run, and
# worth a note.
_PROMISING = Fraction(1, 20)
_MUCH = Fraction(1, 5)
# A machine is named only if its stops bring more than this share of the gain.
_NEGLIGIBLE = Fraction(1, 10)


def ask_about_relighting(result: Result, ask: Ask) -> tuple[Result, str | None]:
    """The result with the time of the side runs added, and advice if there is any."""
    ours = result.schedule
    if ours is None or not _is_a_planners_shop(ours.instance) or not _late_orders(ours):
        return result, None
    inquiry = _Inquiry(result, ours, ask)
    advice = inquiry.on_a_time_to_relight() or inquiry.on_the_objective()
    return inquiry.result, advice


def _is_a_planners_shop(shop: Instance) -> bool:
    """On a plain line of no-idle machines, holding them back is the very problem that is posed."""
    is_plain = not (shop.mixed or shop.hours or shop.closed or shop.release or shop.relight)
    return shop.start is not None and bool(shop.due) and not is_plain


class _Inquiry:
    """Its `result` gathers the time of the side runs."""

    def __init__(self, result: Result, ours: Schedule, ask: Ask) -> None:
        self.result = result
        self._ours = ours
        self._shop = ours.instance
        self._ask = ask
        self._machines = lit_once(self._shop, running=False)
        # Another objective may see no gain in a stop, and then takes none.
        is_tardiness = isinstance(result.objective, Tardiness)
        self._goal = result.objective if is_tardiness else Tardiness.TOTAL
        self._method_refuses = False
        # The same few plans are compared again and again, and a large one is slow to time.
        self._figures = cache(figures_of)

    def on_a_time_to_relight(self) -> str | None:
        """For the machines that are lit once."""
        if not self._machines:
            return None
        tried = [hours for hours in _HOURS if self._in_ticks(hours).denominator == 1]
        if not tried or not self._gains(self._ours, self._retimed(tried[-1]), _PROMISING):
            return None
        rival = self._ours
        if self._goal != self.result.objective:
            # What the other objective gains by itself is not the merit of relighting.
            rival = self._improved(self._ours)
        for hours, theirs in self._plans(tried):
            if not self._gains(rival, theirs, _MUCH):
                continue
            theirs = self._with_fewer_relit(theirs)
            if self._gains(rival, theirs, _MUCH) and (advice := self._in_words(theirs, hours)):
                return advice
        return None

    def on_the_objective(self) -> str | None:
        """For the machines that can be relit, if our objective sees no gain in their stops."""
        ours, shop = self._ours, self._shop
        if not shop.relight or self._goal == self.result.objective:
            return None
        stops = (*ours.stops, *stops_in_long_gaps(shop, ours.queues))
        retimed = with_stops(ours, stops)
        if not self._gains(ours, retimed, _PROMISING):
            return None
        machines = [machine for machine, time in enumerate(shop.relight) if time is not None]
        holds = (held_back_against(ours, retimed, machine) for machine in machines)
        hold = next(filter(None, holds), None)
        if hold is None:
            return None
        theirs = self._improved(retimed)
        if not self._gains(ours, theirs, _MUCH):
            return None
        objective = self.result.objective
        name = objective.replace("-", " ")
        gains = self._gains_in_words(theirs)
        if self._figures(theirs, objective).value == self._figures(ours, objective).value:
            gains += f", with the same {name}"
        return (
            f"{why_it_is_lit_late(shop, hold)}. It could go out in between, but the {name} ignores "
            f"due dates. Planning for them would take {gains}. For such a plan, give "
            f"{self._as_typed()}"
        )

    def _plans(self, tried: list[int]) -> Iterator[tuple[int, Schedule]]:
        """The best that is found for each time. A new sequence may suit the first one better."""
        side_runs = 0
        for hours in tried:
            plan = self._retimed(hours)
            is_worth_a_run = hours == tried[0] or self._gains(self._ours, plan, _PROMISING)
            if is_worth_a_run and side_runs < _MOST_SIDE_RUNS:
                plan = self._improved(plan)
                side_runs += 1
            yield hours, plan

    def _in_ticks(self, hours: int) -> Fraction:
        assert self._shop.unit.seconds is not None
        return hours * HOUR / self._shop.unit.seconds

    def _retimed(self, hours: int) -> Schedule:
        """Our queues, with a stop in each gap of so many hours."""
        shop = _with_relighting(self._shop, self._machines, int(self._in_ticks(hours)))
        in_gaps = stops_in_long_gaps(shop, self._ours.queues)
        stops = [(machine, job) for machine, job in in_gaps if machine in self._machines]
        ours = self._ours.model_copy(update={"instance": shop})
        return with_stops(ours, [*ours.stops, *stops])

    def _improved(self, plan: Schedule) -> Schedule:
        """The plan, or a better one that a side run finds for its shop."""
        if self.result.interrupted or self._method_refuses:
            return plan
        side_run = self._ask(self._goal, plan.instance)
        self.result = with_the_time_of(self.result, side_run)
        self._method_refuses = side_run.status == Status.UNSUPPORTED
        if side_run.schedule is None:
            return plan
        return min(plan, side_run.schedule, key=lambda one: self._figures(one, self._goal))

    def _gains(self, old: Schedule, new: Schedule, share: Fraction) -> bool:
        """One overdue order can fix the longest delay, so the total tardiness counts too."""
        before, after = self._figures(old, self._goal), self._figures(new, self._goal)
        if after.excess > before.excess or after.value > before.value:
            return False
        for goal in {self._goal, Tardiness.TOTAL}:
            value = self._figures(old, goal).value
            gain = value - self._figures(new, goal).value
            if gain >= share * value and as_time(self._shop, goal, gain) >= an_hour(self._shop):
                return True
        return False

    def _with_fewer_relit(self, plan: Schedule) -> Schedule:
        """With each machine lit once that gains next to nothing by its stops."""
        best = self._figures(plan, Tardiness.TOTAL)
        gain = abs(self._figures(self._ours, Tardiness.TOTAL).value - best.value)
        for machine in self._relit_in(plan):
            stops = tuple((own, job) for own, job in plan.stops if own != machine)
            simpler = with_stops(plan, stops)
            figures = self._figures(simpler, Tardiness.TOTAL)
            if figures.excess <= best.excess and figures.value <= best.value + _NEGLIGIBLE * gain:
                plan = simpler
        return plan

    def _relit_in(self, plan: Schedule) -> list[int]:
        relit = {machine for machine, _ in plan.stops}
        return [machine for machine in self._machines if machine in relit]

    def _in_words(self, theirs: Schedule, hours: int) -> str | None:
        """None if our plan holds back none of the machines that theirs relights."""
        machines = self._relit_in(theirs)
        hold = held_back(self._ours, machines)
        if hold is None:
            return None
        names = [self._shop.machine_names[machine] for machine in machines]
        options = self._as_typed(relight=[f"{name}={hours} h" for name in names])
        return (
            f"{why_it_is_lit_late(self._shop, hold)}. Letting {listing(names)} go out, with "
            f"{hours} h to relight, would take {self._gains_in_words(theirs)}. For such a plan, "
            f"give {options}; {hours} h is only an example, so put in the time that relighting "
            "really takes"
        )

    def _as_typed(self, **options: list[str]) -> str:
        """These options, and the others that the side runs needed."""
        if self._goal != self.result.objective:
            options["objective"] = [self._goal]
        if self._method_refuses:
            options["method"] = ["auto"]
        return as_typed(**options)

    def _gains_in_words(self, theirs: Schedule) -> str:
        changes = []
        old_count, new_count = _late_orders(self._ours), _late_orders(theirs)
        if old_count != new_count:
            changes.append(f"the late orders from {old_count} to {new_count}")
        for goal in dict.fromkeys([self._goal, Tardiness.TOTAL, self.result.objective]):
            old, new = self._figures(self._ours, goal).value, self._figures(theirs, goal).value
            if old != new:
                changes.append(change_in_words(self._shop, goal, old, new))
        return ", and ".join(changes)


def _late_orders(schedule: Schedule) -> int:
    return sum(late > 0 for late in lateness(schedule.instance, schedule.ends))


def _with_relighting(shop: Instance, machines: list[int], ticks: int) -> Instance:
    """As the shop would be read with that option."""
    relight = list(shop.relight or [None] * shop.machines)
    pasts = list(shop.past)
    last_ends = origin_of(shop).last_ends
    for machine in machines:
        relight[machine] = ticks
        if last_ends and (date := last_ends[machine]):
            past, last_end = pasts[machine], math.ceil(ticks_at(shop, date))
            fields = past_with_relighting(past.free, past.running, last_end, ticks)
            pasts[machine] = past.model_copy(update=fields)
    return changed(shop, relight=relight, past=pasts)
