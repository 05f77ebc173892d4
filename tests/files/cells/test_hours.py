"""Weekly hours: nights with breaks, and stretches over several days."""

import pytest

from noidle import InputError
from noidle.errors import gathering_notes
from noidle_files.cells.shifts import read_hours


def with_notes(typed):
    with gathering_notes() as notes:
        return read_hours(typed), "\n".join(notes)


@pytest.mark.parametrize(
    ("typed", "hours"),
    [
        ("Mon-Fri 22:00-02:00, 02:30-06:00", "Mon-Fri 22:00-02:00, Tue-Sat 02:30-06:00"),
        ("So-Do 22-2 Uhr und 2.30-6 Uhr", "Sun-Thu 22:00-02:00, Mon-Fri 02:30-06:00"),
        ("Sun 10pm-2am, 2:30am-6am", "Sun 22:00-02:00, Mon 02:30-06:00"),
        ("Fri 22:00-23:45, 00:15-06:00", "Fri 22:00-23:45, Sat 00:15-06:00"),
        ("Fri 22-24, 0-6", "Fri 22:00-24:00, Sat 00:00-06:00"),
        ("Fri 22-1, 1:15-3, 3:30-6", "Fri 22:00-01:00, Sat 01:15-03:00, Sat 03:30-06:00"),
        ("Fri 6-14, 22-2, 3-6", "Fri 06:00-14:00, Fri 22:00-02:00, Sat 03:00-06:00"),
        (
            "Mon, Tue 22-2, 3-6",
            "Mon 22:00-02:00, Tue 03:00-06:00, Tue 22:00-02:00, Wed 03:00-06:00",
        ),
    ],
)
def test_a_night_shift_goes_on_after_its_break(typed, hours):
    read, notes = with_notes(typed)
    assert read == hours and "rest of the night shift" in notes
    assert with_notes(hours) == (hours, "")


@pytest.mark.parametrize(
    ("typed", "hours", "note"),
    [
        ("Mon-Fri 22-2, Mon-Fri 3-6", "Mon-Fri 22:00-02:00, Mon-Fri 03:00-06:00", "days Tue-Sat"),
        ("Fri 0-6, 22-24", "Fri 00:00-06:00, Fri 22:00-24:00", "days Sat"),
        ("Fri 22-6, 6-14", "Fri 22:00-06:00, Fri 06:00-14:00", "on Fri itself"),
        ("Fri 6-14, 10-11", "Fri 06:00-14:00, Fri 10:00-11:00", "adds nothing"),
    ],
)
def test_doubtful_parts_stay_on_their_days_with_a_note(typed, hours, note):
    read, notes = with_notes(typed)
    assert read == hours and note in notes


@pytest.mark.parametrize(
    ("typed", "hours"),
    [
        ("Fri 14-22, 5-9", "Fri 14:00-22:00, Fri 05:00-09:00"),
        ("Fri 6-14, 14-22, 22-6", "Fri 06:00-14:00, Fri 14:00-22:00, Fri 22:00-06:00"),
        ("daily 22-2, 3-6", "Mon-Sun 22:00-02:00, Mon-Sun 03:00-06:00"),
        ("Mon 06:00-Sat 06:00", "Mon-Fri 06:00-06:00"),
        ("from Sunday 10pm to Friday 2pm", "Sun-Wed 22:00-22:00, Thu 22:00-14:00"),
        (
            "Mo 6 Uhr bis Fr 22 Uhr, So 8-12",
            "Mon-Thu 06:00-06:00, Fri 06:00-22:00, Sun 08:00-12:00",
        ),
        ("du lundi 6h au mardi 6h", "Mon 06:00-06:00"),
        ("lunes 0:00 a viernes 24:00", "Mon-Fri 00:00-24:00"),
        ("Fri 22:00 - Sat 06:00", "Fri 22:00-06:00"),
    ],
)
def test_plain_hours_get_no_note(typed, hours):
    assert with_notes(typed) == (hours, "")


@pytest.mark.parametrize(
    "typed",
    ["Mon-Fri 22:00-Sat 06:00", "Mon 6-Sat 6, 8-12", "Mon 6-14, 10-11 closed", "Mon 6-Sat 25"],
)
def test_what_has_no_one_meaning_is_refused(typed):
    with pytest.raises(InputError):
        read_hours(typed)
