"""The refusals that all layouts share."""

from noidle import InputError

PARALLEL = 'parallel machines, which need a stage, as in --stage "Press=Press A,Press B"'
_SMALLEST_TABLE = ("Order,Saw,Oil", "A,31,12", "B,18,35")


class OtherDataError(InputError):
    """A table plainly holds something else than times. Beside a shop, it can be left out."""


def unrecognised(place: str, found: str, kind: type[InputError] = InputError) -> InputError:
    """Say what was found, and show a table that can be read.

    The message does not say how to mend the file, as that would be a guess for an unknown layout.
    """
    lines = ", ".join(f'"{line}"' for line in _SMALLEST_TABLE)
    return kind(
        f"{place}: {found}. noidle does not recognise this layout. It reads a table of times with "
        f"one order a row and one machine a column, such as these three lines: {lines}"
    )


def other_data_error(place: str, found: str) -> InputError:
    return unrecognised(place, found, OtherDataError)


def parallel_machines_error(place: str, evidence: str) -> InputError:
    return InputError(
        f"{place}: {evidence}, so a stage seems to have parallel machines, in a layout that noidle "
        'does not read. Name the machines of each such stage, as in --stage "Press=Press A,Press '
        'B", in a table with a column of times for each machine, or one for the stage'
    )
