"""A spreadsheet that saves dates as it shows them cuts off their seconds."""

import datetime as dt
from fractions import Fraction

_MINUTE = 60  # seconds


def has_lost_its_seconds(shown: Fraction, exact: Fraction, start: dt.datetime) -> bool:
    """Whether `shown` is the minute in which `exact` lies. Both are seconds from `start`."""
    is_a_whole_minute = (start.second + round(shown)) % _MINUTE == 0
    return is_a_whole_minute and 0 <= exact - shown < _MINUTE
