"""A small shop as a planner's tables. 2027-01-04 is a Monday."""

import contextlib
import csv
from datetime import date, datetime, time
from pathlib import Path

from tests.shops import workbook

TABLES = {
    "orders": """Order,Product,Quantity,Release,Due,Weight,Waits for
A,Tür,10,2027-01-04 06:00,2027-01-05,2,
B,Lid,4,2027-01-05,2027-01-13 14:00,,A
""",
    "routings": """Product,Step,Work centre,Setup (min),Run per piece (min),Wait after (min),Family,May pause
Tür,20,Booth,0,3,,red,no
Tür,10,Saws,15,1.5,60,,
Lid,10,Saw 2,30,6,,,
Lid,20,Booth,,7.5,,white,
""",
    "machines": """Machine,Work centre,Calendar
Saw 1,Saws,days
Saw 2,Saws,nights
Booth,Paint,
""",
    "shifts": """Calendar,Days,From,To
days,Mon-Thu,07:00,15:30
days,Fri,07:00,12:00
nights,Sun-Mon,22:00,06:00
""",
    "downtime": """Machine,From,To
Booth,2027-01-04 08:00,2027-01-04 09:00
,2027-01-06,
""",
    "changeovers": """Machine,From,To,Time (min)
Booth,red,white,45
,,red,30
""",
}


ALL_TEN = TABLES | {
    "routings": """Product,Step,Work centre,Setup (min),Run per piece (min),Wait after (min),Family,May pause,Needs
Tür,20,Booth,0,3,,red,no,painting
Tür,10,Saws,15,1.5,60,,,Setters
Lid,10,Saw 2,30,6,,,,
Lid,20,Booth,,7.5,,white,,Jörg
""",
    "resources": """Resource,Skills,Count,Calendar
Jörg,painting,,days
Setters,,2,days
Setters,,1,nights
""",
    "overtime": """Machine,From,To
Saw 1,2027-01-16 08:00,2027-01-16 12:30
Setters,2027-01-16 08:00,2027-01-16 13:00
""",
    "progress": """Order,Step,Machine,Started,Ended,Quantity done,Who
A,10,Saw 1,2027-01-04 07:00,2027-01-04 07:30,10,Setters
A,20,Booth,2027-01-04 13:15,,4,Jörg
""",
    "pins": """Order,Step,Machine,Start,Not before,Who
B,10,Saw 2,2027-01-17 22:00,,
B,20,,,2027-01-19,Jörg
""",
}


def typed(text):
    """Return the text as a spreadsheet would hold it."""
    for parse in (int, float, date.fromisoformat, datetime.fromisoformat, time.fromisoformat):
        with contextlib.suppress(ValueError):
            return parse(text)
    return text or None


def workbook_of(tables, file="shop.xlsx"):
    rows = {name.capitalize(): csv.reader(text.splitlines()) for name, text in tables.items()}
    return workbook(file, **{title: [[*map(typed, row)] for row in each] for title, each in rows.items()})


def write_tables(folder="shop", change=lambda text: text, **tables):
    """A table that is given as None is left out."""
    Path(folder).mkdir(exist_ok=True)
    for name, text in (TABLES | tables).items():
        if text is not None:
            content = change(text)
            Path(folder, f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder
