"""A small shop as a planner's tables. 2027-01-04 is a Monday."""

from pathlib import Path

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


def write_tables(folder="shop", change=lambda text: text, **tables):
    """A table that is given as None is left out."""
    Path(folder).mkdir(exist_ok=True)
    for name, text in (TABLES | tables).items():
        if text is not None:
            content = change(text)
            Path(folder, f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder
