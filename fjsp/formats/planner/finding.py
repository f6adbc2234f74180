"""This module finds which sheet or file is which of a planner's tables: by its name, or else by its headers."""

import re
from pathlib import Path

from fjsp.formats.planner.planner_table import Mistakes, PlannerTable, TableKind
from fjsp.formats.planner.resources import NEED_ROLES
from fjsp.formats.sheets.folder import table_files
from fjsp.formats.sheets.headers import spaced
from fjsp.formats.sheets.sheet import Sheet

_SPAN_MOMENTS = ("from", "to", "date")
_SPAN_ROLES = ("machine", "centre", "resource", "count", *_SPAN_MOMENTS)
# A name such as "machine downtime" goes to the first that it mentions.
KINDS = {
    "overtime": TableKind(
        "overtime extrashifts uberstunden sonderschichten heuressupplementaires horasextra straordinari 加班",
        _SPAN_ROLES,
        (("from",), ("to",)),
        "Machine, From, To",
        _SPAN_MOMENTS,
    ),
    "progress": TableKind(
        "progress actuals ruckmeldungen fortschritt avancement avance avanzamento 进度 报工",
        ("order", "step", "machine", "started", "ended", "done", "who"),
        (("order",), ("step",), ("started", "ended", "done")),
        "Order, Step, Machine, Started, Ended, Quantity done",
        ("started", "ended"),
    ),
    "pins": TableKind(
        "pins pin pinned fixierungen",
        ("order", "step", "machine", "start", "not_before", "who"),
        (("order",), ("step",), ("machine", "start", "not_before", "who")),
        "Order, Step, Machine, Start, Not before",
        ("start", "not_before"),
    ),
    "downtime": TableKind(
        "downtime downtimes maintenance breakdowns outages stillstand stillstande stillstandszeiten "
        "ausfall ausfalle ausfallzeiten wartung arrets paradas fermi 停机 простои",
        _SPAN_ROLES,
        (("from", "date"),),
        "Machine, From, To",
        _SPAN_MOMENTS,
    ),
    "holidays": TableKind(
        "holidays holiday feiertage betriebsferien feries festivos feriados festivita 节假日 праздники",
        _SPAN_ROLES,
        (("from", "date"),),
        "Date, Name",
        _SPAN_MOMENTS,
    ),
    "changeovers": TableKind(
        "changeovers changeover setups setupmatrix rustzeiten umrustzeiten umrusten rustmatrix changements reglages "
        "cambios cambi 换型 换模 переналадки",
        ("machine", "centre", "from", "to", "changeover"),
        (("to",), ("changeover",)),
        "Machine, From, To, Time (min)",
    ),
    "shifts": TableKind(
        "shifts shift calendars calendar shiftplan schichten schichtplan kalender horaires equipes calendriers turnos "
        "turni 班次 смены",
        ("calendar", "days", "from", "to"),
        (("calendar",), ("days",), ("from",), ("to",)),
        "Calendar, Days, From, To",
    ),
    "routings": TableKind(
        "routings routing routes route operations arbeitsplane arbeitsplaene arbeitsplan gammes gamme rutas cicli "
        "roteiros 工艺路线 工艺 маршруты",
        (
            "product",
            "step",
            "centre",
            "machine",
            "setup",
            "run",
            "lag",
            "family",
            "pauses",
            "unbroken",
            "note",
            *NEED_ROLES,
        ),
        (("product",), ("centre", "machine"), ("run", "setup")),
        "Product, Step, Work centre, Setup (min), Run per piece (min), Wait after (min), Family",
    ),
    "orders": TableKind(
        "orders order orderbook jobs auftrage auftraege commandes ordres pedidos ordenes ordini ordens 订单 заказы",
        ("order", "product", "quantity", "release", "due", "weight", "after", "status", "done", "family"),
        (("order",), ("product",)),
        "Order, Product, Quantity, Release, Due, Weight",
        ("release", "due"),
    ),
    "machines": TableKind(
        "machines machine resources workcentres workcenters maschinen arbeitsplatze ressources maquinas macchine "
        "设备 机器 станки",
        ("machine", "centre", "calendar", "units", "days", "from", "to"),
        (("machine", "centre"),),
        "Machine, Work centre, Calendar",
    ),
}
_RESOURCES = TableKind(
    "resources people staff workers crews tools mitarbeiter werkzeuge ressources",
    ("resource", "skills", "count", "calendar", "days", "from", "to"),
    (("resource",),),
    "Resource, Skills, Count, Calendar",
)
REQUIRED = ("orders", "routings")
_ALSO_EVERYDAY_WORDS = ("overtime", "progress", "pins")  # a sheet of such a name is one only if its headers say so too


def find_tables(sheets: list[Sheet], mistakes: Mistakes) -> dict[str, PlannerTable]:
    """Return the tables that the sheets hold, by the name of their kind."""
    tables: dict[str, PlannerTable] = {}
    if resources := _resources_among(sheets, mistakes):
        tables["resources"], sheets = resources, [each for each in sheets if each is not resources.sheet]
    named = {id(sheet): _kind_in_title(sheet) for sheet in sheets}
    for name, kind in KINDS.items():
        rivals = [sheet for sheet in sheets if named[id(sheet)][0] == name]
        fitting = [PlannerTable(sheet, kind, mistakes) for sheet in rivals]
        if name in _ALSO_EVERYDAY_WORDS:
            fitting = [table for table in fitting if len(table.roles) > 1 or not table.missing()]
        if fitting:
            tables[name] = _best(name, fitting, named)
    for sheet in sheets:
        for name in (*REQUIRED[::-1], "changeovers", "shifts", "downtime", "machines"):
            if name not in tables and not any(sheet is table.sheet for table in tables.values()):
                table = PlannerTable(sheet, KINDS[name], mistakes)
                fits_well = name in REQUIRED or _is_plainly(name, table)
                if fits_well and not table.missing() and not sheet.is_hidden:
                    tables[name] = table
    return tables


def _is_plainly(name: str, table: PlannerTable) -> bool:
    """Say whether the headers alone show an optional table. A list of dates or of quantities could be anything."""
    if name == "downtime" and "from" not in table.roles:
        return False
    if name == "machines" and len({"machine", "centre", "calendar", "days"} & set(table.roles)) < 2:
        return not table.unused_headers() and "units" in table.roles and spaced(table.header_of("units")) == "count"
    return not table.unused_headers() and len(table.roles) > 1


def _resources_among(sheets: list[Sheet], mistakes: Mistakes) -> PlannerTable | None:
    """Return the table of people and tools. If no step needs any, a sheet named Resources lists the machines."""
    named = [sheet for sheet in sheets if set(_words_in_title(sheet)) & set(_RESOURCES.names.split())]
    if named and any(set(NEED_ROLES) & set(PlannerTable(each, KINDS["routings"], mistakes).roles) for each in sheets):
        rivals = [PlannerTable(sheet, _RESOURCES, mistakes) for sheet in named]
        return _best("resources", rivals, {id(sheet): (None, False) for sheet in named})
    return None


def holds_one_shop(path: Path) -> bool:
    """Say whether the path is a folder whose files are named as a planner's tables, and not as several shops."""
    files = table_files(path) if path.is_dir() else []
    return {(name, True) for name in REQUIRED} <= {_kind_in_title(Sheet(str(file), None, [])) for file in files}


def title_of(sheet: Sheet) -> str:
    """Return the sheet's title, or its file's name if it has none."""
    return sheet.title if sheet.title is not None else Path(sheet.origin).name


def _words_in_title(sheet: Sheet) -> list[str]:
    return re.findall(r"[^\W\d_]+", spaced(sheet.title if sheet.title is not None else Path(sheet.origin).stem))


def _kind_in_title(sheet: Sheet) -> tuple[str | None, bool]:
    """Return the kind of table that the sheet's title mentions, and whether the title says no more than that."""
    words = _words_in_title(sheet)
    for mentions in (["".join(words)], words):
        for name, kind in KINDS.items():
            if set(mentions) & set(kind.names.split()):
                return name, len(mentions) == 1 and not re.search(r"\d\W*$", title_of(sheet).rsplit(".", 1)[0])
    return None, False


def _best(name: str, rivals: list[PlannerTable], named: dict[int, tuple[str | None, bool]]) -> PlannerTable:
    """Choose among sheets whose titles mention one kind of table. A tie is a mistake."""

    def fit(table: PlannerTable) -> tuple[bool, bool, bool]:
        return not table.missing(), not table.sheet.is_hidden, named[id(table.sheet)][1]

    best, *others = sorted(rivals, key=fit, reverse=True)
    if others and fit(others[0]) == fit(best) and not best.missing():
        titles = " and ".join(repr(title_of(each.sheet)) for each in (best, others[0]))
        best.mistakes.add(f"{best.sheet.origin}: {titles} could each be the {name}; join them, or rename one")
    return best
