"""Making a random shop with stages from a line that has one machine for each."""

from collections.abc import Callable, Sequence

from noidle.problem.instance import Instance


def with_stages(
    line: Instance, sizes: Sequence[int], spread: int, barred: int, uniform: Callable[[], float]
) -> Instance:
    """Each stage gets so many machines. `uniform` draws a number from 0 up to 1.

    Each machine but a stage's first is slower than that, by up to `spread` per cent. Each job is
    barred from each machine with a chance of `barred` per cent, but keeps at least one.
    """
    stages, names, columns = [], [], []
    for stage, (size, times) in enumerate(zip(sizes, line.matrix.tolist(), strict=True), 1):
        for number in range(1, size + 1):
            slowness = 1 if number == 1 else 1 + uniform() * spread / 100
            stages.append(f"S{stage}")
            names.append(f"S{stage} M{number}")
            columns.append([round(time * slowness) for time in times])

    def with_bars(times: Sequence[int]) -> list[int | None]:
        kept = int(uniform() * len(times))
        return [
            None if uniform() < barred / 100 and machine != kept else time
            for machine, time in enumerate(times)
        ]

    rows = [with_bars(times) for times in zip(*columns, strict=True)]
    return Instance(name=line.name, times=rows, machine_names=names, stages=stages)
