"""What a plan's JSON gains from dates and from the rules of a works."""

from collections.abc import Sequence
from typing import Any

from noidle import Instance
from noidle.toolkit import Timetable, in_full, moment, overdue_jobs, relight_records
from noidle_planner.plan.changes import changes
from noidle_planner.plan.machines import machine_totals
from noidle_planner.plan.orders import Order, orders_of


def plan_keys(timetable: Timetable) -> dict[str, Any]:
    instance = timetable.instance
    orders = orders_of(timetable)
    keys: dict[str, Any] = {}
    if instance.setups:
        keys["changeovers"] = _changeovers(timetable)
    if instance.relight:
        keys["relights"] = relight_records(timetable)
    if instance.past:
        keys["stops"] = _standstills(timetable)
        keys["now"] = _date(instance, instance.past[0].now)
        keys["changes"] = changes(timetable, orders)
    if instance.start:
        keys["start_at"] = _date(instance, 0)
        keys["end_at"] = _date(instance, max(order.end for order in orders))
    if overdue := overdue_jobs(instance):
        keys["overdue"] = [instance.job_names[job] for job in sorted(overdue)]
    if instance.due or instance.start:
        keys["orders"] = _orders(instance, orders)
    return keys


def _date(instance: Instance, ticks: int | None) -> str | None:
    return None if ticks is None else in_full(moment(instance, ticks))


def _changeovers(timetable: Timetable) -> list[dict[str, Any]]:
    instance = timetable.instance
    return [
        {"machine": name, "count": totals.changeovers, "time": instance.unit.number(totals.setup)}
        for name, totals in zip(instance.machine_names, machine_totals(timetable), strict=True)
    ]


def _standstills(timetable: Timetable) -> list[dict[str, Any]]:
    instance = timetable.instance
    return [
        {"machine": name, "from": _date(instance, since), "length": instance.unit.number(length)}
        for name, totals in zip(instance.machine_names, machine_totals(timetable), strict=True)
        for since, length in totals.standstills
    ]


def _orders(instance: Instance, orders: Sequence[Order]) -> list[dict[str, Any]]:
    number = instance.unit.number
    records = []
    for order in orders:
        record: dict[str, Any] = {
            "position": order.position,
            "job": order.name,
            "start": number(order.start),
            "end": number(order.end),
        }
        if instance.stages:
            record["route"] = [instance.machine_names[machine] for machine in order.route]
        if instance.due:
            record["due"] = None if order.due is None else number(order.due)
            record["late"] = number(order.late)
        if instance.start:
            record["start_at"] = _date(instance, order.start)
            record["end_at"] = _date(instance, order.end)
        if instance.start and instance.due:
            record["due_at"] = _date(instance, order.due)
        records.append(record)
    return records
