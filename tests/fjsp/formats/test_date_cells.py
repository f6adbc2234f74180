from datetime import datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp import InputError
from fjsp.formats.date_cells import at_its_end, read_date, read_time_of_day
from fjsp.formats.planner.weekdays import Weekdays

SPELLINGS = {
    None: ("%Y-%m-%d %H:%M", "%Y/%m/%dT%H:%M:00Z", "%d.%m.%Y %H:%M", "%a, %d %b %Y %H:%M", "%B %d, %Y %I:%M %p"),
    "day-first": ("%d/%m/%Y %H:%M", "%d-%m-%y %Hh%M"),
    "month-first": ("%m/%d/%Y %I:%M:00 %p",),
}


@given(st.datetimes(datetime(2000, 1, 1), datetime(2099, 1, 1)))
def test_a_date_reads_back_in_each_spelling(moment):
    moment = moment.replace(second=0, microsecond=0)
    for order, forms in SPELLINGS.items():
        assert [read_date(moment.strftime(form), order, "") for form in forms] == [moment] * len(forms)


@pytest.mark.parametrize("text", ["2027-02-30", "13/13/2027", "5", "Monday", "4 Ju 2027", "2027-01-04 24:01", ""])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(InputError, match="is not a date"):
        read_date(text, None, "")


def test_only_a_date_with_no_time_lasts_until_midnight():
    ends = [
        at_its_end(read_date(text, None, "")) for text in ("2027年1月4日", "4. Januar 2027 24:00", "2027-01-05 00:00")
    ]
    assert ends == [datetime(2027, 1, 5)] * 3


@pytest.mark.parametrize("cell", ["6:30", "06.30", "0630", "6:30 am", 6.5, 6.5 / 24, time(6, 30), timedelta(hours=6.5)])
def test_a_time_of_day_has_many_spellings(cell):
    assert read_time_of_day(cell, "") == 6.5 * 3600


@pytest.mark.parametrize(
    ("column", "days"),
    [(["Fri-Mon"], {4, 5, 6, 0}), (["Do", "Mo-Mi"], {3}), (["Do", "Lu-Ju"], {6}), (["1-3, 5"], {0, 1, 2, 4})],
)
def test_days_are_read_in_the_language_of_their_column(column, days):
    assert Weekdays(column)(column[0], "") == days
