"""The colours that the terminal, the charts and the page share."""

LATE = "#c1121f"
SETUP = "#3d3d3d"
CLOSED = "#e6e6e6"
OUT = "#3f6fa3"  # the hatching of a stop, and the marks of a campaign
OUTLINE = "#333333"
_FOR_JOBS = (
    *("#8ecae6", "#ffb703", "#95d5b2", "#f4978e", "#cdb4db", "#e9d8a6"),
    *("#76c7c0", "#fcbf9b", "#a5b4fc", "#c7e27a", "#f7b2d9", "#c9ada7"),
)


def job_colour(number: int) -> str:
    """For a position, or a group of jobs, from 0. After twelve, the colours repeat."""
    return _FOR_JOBS[number % len(_FOR_JOBS)]
