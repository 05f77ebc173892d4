"""The table of an enumeration."""

from collections.abc import Mapping, Sequence

from noidle.problem.enumeration import Distribution
from noidle.problem.instance import Instance
from noidle.problem.objective import Goal, Tardiness
from noidle.problem.posing import value_unit
from noidle.reporting.document import Cell, Table, count_cell, number_cell
from noidle.reporting.tables import TITLES


def enumeration_table(
    objective: Goal, found: Sequence[tuple[Instance, Mapping[Goal, Distribution]]]
) -> Table:
    rows = []
    for instance, distributions in found:
        one, unit = distributions[objective], value_unit(instance, objective)
        mean = float(one.deviations @ one.counts) / one.orders
        spread = (
            mean,
            one.quantile(0.5),
            one.quantile(1),
            100 * one.share_within(1),
            100 * one.share_within(5),
        )
        rows.append(
            [
                Cell(instance.name),
                count_cell(one.orders),
                Cell(unit.text(one.optimum), {"": unit.number(one.optimum)}),
                count_cell(int(one.counts[0])),
                *map(number_cell, spread),
            ]
        )
    headers = [
        "Instance",
        "Orders",
        "Optimum",
        "Optimal orders",
        "Mean",
        "Median",
        "Worst",
        "Within 1%",
        "Within 5%",
    ]
    title = f"{TITLES[objective]}: deviations from the optimum (%), and orders near it (%)"
    title += "; 100 is the worst order" * isinstance(objective, Tardiness)
    return Table(f"{objective} orders", title, headers, rows)
