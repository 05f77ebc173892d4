"""Which machine of the book each row of the previous plan is on, and was planned on."""

from collections.abc import Iterator
from typing import NamedTuple

from noidle import InputError
from noidle.toolkit import listing, names_like, note, quote
from noidle_files.toolkit import tidy
from noidle_planner.again.floor import Floor
from noidle_planner.again.previous import Plan, PlanRow


class PlacedRow(NamedTuple):
    row: PlanRow
    job: int | None
    machine: int  # as the row says now
    planned_machine: int  # the same if the book has the planned one no more
    typed_in_place_of: str | None  # the planned machine's name, if the planner typed another


def place_rows(plan: Plan, floor: Floor) -> list[PlacedRow]:
    """In the plan's sequence. Rows on a machine that has left the book are left out."""
    placer = _Placer(plan, floor)
    placer.refuse_another_line()
    placed = list(placer.placed_rows())
    _refuse_doubles(placed, floor)
    _note_another_kind_of_shop(plan, floor)
    return placed


class _Placer:
    def __init__(self, plan: Plan, floor: Floor) -> None:
        self._plan = plan
        self._floor = floor
        self._jobs = _jobs_by_name(plan, floor)
        self._names = [tidy(name) for name in floor.shop.machine_names]
        self._stage_names = [tidy(name) for name in floor.stage_names]
        named = {row.machine for row in plan.rows}
        planned = {row.planned_machine_name for row in plan.rows if row.planned_machine_name}
        self._machines = {name: _index(self._names, name) for name in named | planned}
        self._machines_in_use = {self._machines[name] for name in named} - {None}
        self._stages = self._stages_by_name()

    def _stages_by_name(self) -> dict[str, int]:
        """The book's stage for each of the plan's: its namesake, or that of its first machine."""
        stages: dict[str, int] = {}
        for row in self._plan.rows:
            if row.stage is None or row.stage in stages:
                continue
            namesake = _index(self._stage_names, row.stage)
            machine = self._machines[row.planned_machine_name or row.machine]
            if namesake is not None:
                stages[row.stage] = namesake
            elif machine is not None:
                stages[row.stage] = self._floor.stage_of[machine]
        return stages

    def refuse_another_line(self) -> None:
        """With stages a machine may have no row, and a row's fault is told by its place."""
        plan, shop = self._plan, self._floor.shop
        theirs = dict.fromkeys(row.machine for row in plan.rows)
        if shop.stages or plan.has_stages:
            is_this_line = bool(self._machines_in_use)
        else:
            are_known = all(self._machines[name] is not None for name in theirs)
            is_this_line = are_known and len(self._machines_in_use) == shop.machines
        if not is_this_line:
            raise InputError(
                f"{plan.label} is the plan of another line: it has the machines {listing(theirs)}, "
                f"and {shop.name} has {listing(self._names)}"
            )

    def placed_rows(self) -> Iterator[PlacedRow]:
        removed: dict[str, None] = {}
        for row in self._plan.rows:
            machine = self._machines[row.machine]
            if machine is not None:
                yield self._placed(row, machine)
            elif row.machine == row.planned_machine_name:
                self._refuse_work_on_a_removed_machine(row)
                removed[row.machine] = None
            else:
                raise self._unknown_machine(row)
        if removed:
            note(
                f"{self._plan.label}: the book no longer has these machines, so what was planned "
                f"on them is left out, or goes to others of their stage: {listing(removed)}"
            )

    def _placed(self, row: PlanRow, machine: int) -> PlacedRow:
        job = self._jobs[row.job]
        self._refuse_another_stage(row, machine)
        planned_name = row.planned_machine_name or self._machine_by_the_duration(row, job, machine)
        planned = self._machines[planned_name]
        if planned == machine:
            return PlacedRow(row, job, machine, machine, typed_in_place_of=None)
        if job is not None and self._floor.time(job, machine) is None:
            raise InputError(
                f"{row.place}: the book bars {row.job} from {self._names[machine]}; type another "
                "machine, or give the order a time on that one"
            )
        if planned is None:
            planned = machine
        return PlacedRow(row, job, machine, planned, typed_in_place_of=planned_name)

    def _machine_by_the_duration(self, row: PlanRow, job: int | None, machine: int) -> str:
        """The name of the planned machine, in a plan that does not say it."""
        floor = self._floor
        duration = floor.steps(row.duration)
        if job is None or duration is None or floor.time(job, machine) == duration:
            return row.machine
        for name, other in sorted(self._machines.items()):
            if other in floor.machines_beside(machine) and floor.time(job, other) == duration:
                return name
        return row.machine

    def _refuse_another_stage(self, row: PlanRow, machine: int) -> None:
        stage = self._stages.get(row.stage or "")
        if stage is None or stage == self._floor.stage_of[machine]:
            return
        is_as_planned = self._machines[row.planned_machine_name or row.machine] == machine
        is_in_the_book = _index(self._stage_names, row.stage or "") is not None
        if is_as_planned and not is_in_the_book:
            machines = {one.machine for one in self._plan.rows if one.stage == row.stage}
            raise InputError(
                f"{row.place}: the plan has the stage {row.stage}, of {listing(sorted(machines))}, "
                "but the book has no such stage; if the plan was made with --stage, give that "
                "again, and otherwise put these machines into one stage in the book"
            )
        cause = f"{row.place}: {self._names[machine]} is no machine of the stage {row.stage}"
        if is_as_planned:
            cause += " in the book; if the plan was made with --stage, give that again. Otherwise"
        else:
            cause += ";"
        raise InputError(f"{cause} type one of: {self._machines_of(stage)}")

    def _refuse_work_on_a_removed_machine(self, row: PlanRow) -> None:
        """The new plan could have no row for that work, and the next one would plan it again."""
        start = row.start
        times = [start.actual, row.end.actual]
        if start.actual is None and not start.is_cleared:
            times += start.given
        steps = (self._floor.steps(time) for time in times)
        has_begun = any(time is not None and time < self._floor.now for time in steps)
        if has_begun and self._jobs[row.job] is not None:
            raise InputError(
                f"{row.place}: {row.job} has begun on {row.machine}, which the book no longer has; "
                "keep that machine in the book, with --closed, until this order leaves it too. Or "
                "type the machine that did the work, or clear the row's dates if it has not begun"
            )

    def _unknown_machine(self, row: PlanRow) -> InputError:
        named_stage = _index(self._stage_names, row.machine)
        if named_stage is not None:
            return InputError(
                f"{row.place}: {quote(row.machine)} is a stage, and not a machine; type one of: "
                f"{self._machines_of(named_stage)}"
            )
        stage = self._stages.get(row.stage or "")
        choices = listing(self._names) if stage is None else self._machines_of(stage)
        return InputError(
            f"{row.place}: the book has no machine {quote(row.machine)}; type one of: {choices}"
        )

    def _machines_of(self, stage: int) -> str:
        return listing(self._names[machine] for machine in self._floor.machines_by_stage[stage])


def _index(names: list[str], wanted: str) -> int | None:
    alike = names_like(names, wanted)
    return alike[0] if len(alike) == 1 else None


def _jobs_by_name(plan: Plan, floor: Floor) -> dict[str, int | None]:
    """A name that the book now spells in another letter case is still that order."""
    ours = {tidy(name): job for job, name in enumerate(floor.shop.job_names)}
    theirs = dict.fromkeys(row.job for row in plan.rows)
    unmatched = {name.casefold(): job for name, job in ours.items() if name not in theirs}
    return {
        name: ours[name] if name in ours else unmatched.pop(name.casefold(), None)
        for name in theirs
    }


def _refuse_doubles(placed: list[PlacedRow], floor: Floor) -> None:
    first_rows: dict[tuple[str, int], PlacedRow] = {}
    for one in placed:
        row, stage = one.row, floor.stage_of[one.machine]
        first = first_rows.setdefault((row.job, stage), one)
        if first is one:
            continue
        if first.machine == one.machine:
            raise InputError(f"{row.place}: {row.job} on {row.machine} stands twice; keep one")
        raise InputError(
            f"{row.place}: {row.job} stands twice at the stage {floor.stage_names[stage]}, on "
            f"{first.row.machine} and on {row.machine}; keep one"
        )


def _note_another_kind_of_shop(plan: Plan, floor: Floor) -> None:
    if plan.has_stages and not floor.shop.stages:
        note(
            f"{plan.label}: this plan has stages, but the book has none, so all machines go on in "
            "one sequence; if the plan was made with --overtaking, give that again"
        )
    elif floor.shop.stages and not plan.has_stages:
        note(
            f"{plan.label}: this plan has no stages, but the book has. What has begun stays on its "
            "machine, and all else may go to any of its stage, whichever its row names"
        )
