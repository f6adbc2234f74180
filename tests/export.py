"""A small export in a layout of its own, and the queries that read it. Its steps give hours for 100 pieces."""

from pathlib import Path

JOBS = """ID,Item,Pieces,State,Needed by,Remark
W1,door,20,Open,2027-03-05,
W2,door,10,Closed,2027-03-05,
W3,lid,5,Open,2027-03-06,call first
W4,lid,8,Closed,2027-03-06,
"""
STEPS = "Item,No,Centre,Per 100\ndoor,1,Saw,5\ndoor,2,Router,12.5\nlid,1,Saw,5\n"
ORDERS = (
    """SELECT A AS "Order", B AS "Product", C AS "Quantity", E AS "Due" FROM jobs WHERE row > 1 AND D <> 'Closed';"""
)
ROUTINGS = """-- table: routings
SELECT A AS "Product", B AS "Step", C AS "Work centre", D * 0.6 AS "Run per piece (min)" FROM steps WHERE row > 1;
"""
QUERIES = f"-- table: orders\n{ORDERS}\n{ROUTINGS}"


def write_export(jobs=JOBS):
    Path("export").mkdir(exist_ok=True)
    Path("export/jobs.csv").write_text(jobs)
    Path("export/steps.csv").write_text(STEPS)
    return Path("export")
