"""This module warns of the columns and tables that were not used, and says what the plan loses by some of them."""

import re
from pathlib import Path

from fjsp.errors import quoted, warn
from fjsp.formats.planner.finding import title_of
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.sheets.headers import spaced
from fjsp.formats.sheets.roles import columns_by_role
from fjsp.formats.sheets.sheet import Sheet, is_blank
from fjsp.formats.tables.shop_table import is_number

_FOR_PEOPLE = re.compile(
    r"customer(?: name)?|client|kunde|description|beschreibung|notes?|comments?|remarks?|planned (?:start|end)"
)
_AMOUNTS = ("quantity", "release", "due", "weight", "setup", "run", "lag", "changeover", "done", "lot", "units")
_HOURS = r"shift|schicht|hours|stunden|\bdays?\b|\b(?:from|to|start|end|until|von|bis)\b|availab|break|pause|opens|clos"
_HOURS_LOST = "these working hours; give Days, From and To, or a Calendar, and put single dates in the downtime"
_SPAN_LOSSES = {
    r"duration|dauer|length|hours|minutes|\btime\b|\bdays\b": "this time; a row holds from From until To, or all day",
    r"repeat|recurr|every|weekly|yearly|annual|frequen": "any repetition; give each date a row",
}
# For each table, the words of a header that would change the plan, and what the plan then ignores.
_LOSSES = {
    "orders": {
        r"priorit|\bprio\b|urgen|\brush\b": "which orders come first; give those a higher Weight",
        r"remain|\brest|\bopen\b|\bleft\b|balance|outstanding|offen|complete|finish|\bdone\b|\bmade\b|progress|cancel|"
        r"closed|shipped|delivered|\bhold\b|erledigt|fertig|storn": "what it says is done or off; use Status or "
        "Quantity done",
        r"scrap|yield|ausschuss": "scrap; add it to the Quantity",
    },
    "routings": {
        r"\bunits?\b(?<!per unit)$|einheit": "these units; write each time's unit in its header",
        r"\b(?:lot|batch) ?size|losgr|\bbase\b|quantity|\bqty\b|pieces|menge": "these quantities; an order gives its "
        "own, and a time for several pieces is headed as in Run (min/100 pcs)",
        r"status|\bdone\b|complete|finished": "which steps are done; report them in the progress",
        r"parallel|overlap|predecessor|depends|\bafter\b": "this order of work; steps run one after another",
        r"\bcount\b|machines\b|anzahl": "these machines; list them, or their Count, in the table of machines",
        r"\bdue\b|deadline|release": "these dates; they belong in the orders",
        r"queue|\bmove\b|transport|transfer|teardown": "this time; add it to Wait after or to Setup",
        r"scrap|yield|ausschuss|efficien": "this factor; work it into the times",
    },
    "machines": {
        r"efficien|speed|\boee\b|utili[sz]|factor|nutzungsgrad": "this factor; work it into the routings' times",
        r"capacit|kapazit|^(?:number|units|amount)$|parallel|slots|stations": "it, and takes a row for one machine "
        "that does one step at a time; for several, head the column Count",
        _HOURS: _HOURS_LOST,
        r"status|active|\bdown\b|in service": "whether a machine is in service; use the downtime for that",
    },
    "resources": {_HOURS: _HOURS_LOST},
    "shifts": {r"break|pause|lunch": "these breaks; give the hours before and after a break a row each"},
    "downtime": _SPAN_LOSSES,
    "holidays": _SPAN_LOSSES,
    "overtime": _SPAN_LOSSES,
}


def warn_of_unused(tables: dict[str, PlannerTable], sheets: list[Sheet], path: Path) -> None:
    """List all that was not used in one warning. A column that would change the plan gets one of its own too."""
    listing = []
    for name, table in tables.items():
        unused = {at: each for at, each in table.unused_headers().items() if not _FOR_PEOPLE.fullmatch(spaced(each))}
        for column in unused:
            if any(not is_blank(row.cell(column)) for row in table.rows) and (loss := _loss(name, table, column)):
                warn(f"{table.place(table.header, column)}: is not used, so the plan ignores {loss}")
        if unused:
            headers = ", ".join(map(quoted, list(unused.values())[:30]))
            listing.append(f"in {title_of(table.sheet)!r} the columns {headers}")
    others = [repr(title_of(sheet)) for sheet in sheets if not any(sheet is each.sheet for each in tables.values())]
    if others:
        listing.append(f"the tables {', '.join(others[:30])}")
    if listing:
        warn(f"{path}: not used, and so not scheduled for: {'; '.join(listing)}")


def _loss(name: str, table: PlannerTable, column: int) -> str | None:
    """Say what the plan ignores without this column, if its header suggests that it matters."""
    header = table.label(column)
    rivals = list(columns_by_role({column: header}, tuple(role for role in _AMOUNTS if role in table.roles)))
    is_made_by_lot_size = "quantity" in table.roles and columns_by_role({0: table.header_of("quantity")}, ("lot",))
    if is_made_by_lot_size and all(is_number(row.cell(column)) or is_blank(row.cell(column)) for row in table.rows):
        return f"it, and makes as many as {quoted(table.header_of('quantity'))} says; else head this one Quantity"
    if rivals:
        return f"it, and goes by {quoted(table.header_of(rivals[0]))}; to use this column, rename or remove that one"
    return next((loss for words, loss in _LOSSES.get(name, {}).items() if re.search(words, spaced(header))), None)
