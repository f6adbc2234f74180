"""These are twelve made-up exports of planners' data, each with the shop that an importer should find in it.

All are generated from seeds. None comes from a real company, or from a running copy of the system that it imitates.

    truth = fjsp.read_instance(export.truth(folder), start=START)
    mistakes = differences(found, truth, stated=export.stated)
"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks.exports import erpnext, frepple, home_made, odoo
from benchmarks.exports.comparison import Stated
from benchmarks.exports.shop import START, Shop
from benchmarks.exports.truth import write_truth

__all__ = ["EXPORTS", "START", "Export"]


class Export(NamedTuple):
    """An export is one test of an importer. Both of its functions write into an empty folder that exists."""

    name: str
    system: str
    write: Callable[[Path], Path]  # returns the workbook or folder to import
    truth: Callable[[Path], Path] | None  # returns the folder of tables; None if the export must be refused
    stated: tuple[Stated, ...] = ()  # what it gives beyond doubt, of the things that are not always compared


def _truth(make_shop: Callable[[], Shop]) -> Callable[[Path], Path]:
    return lambda folder: write_truth(make_shop(), folder)


def _export(
    name: str, system: str, make_shop: Callable[[], Shop], write: Callable[[Shop, Path], Path], *stated: Stated
) -> Export:
    """Return an export that is written from the same model as its truth."""
    return Export(name, system, lambda folder: write(make_shop(), folder), _truth(make_shop), stated)


EXPORTS: list[Export] = [
    _export("erpnext-work-orders", "ERPNext", erpnext.work_order_shop, erpnext.write_work_orders),
    _export("erpnext-boms", "ERPNext", erpnext.bom_shop, erpnext.write_boms),
    _export("erpnext-job-cards", "ERPNext", erpnext.job_card_shop, erpnext.write_job_cards),
    _export("odoo-work-orders", "Odoo", odoo.work_order_shop, odoo.write_work_orders),
    Export("odoo-boms", "Odoo", odoo.write_boms, _truth(odoo.bom_shop)),
    _export("odoo-french", "Odoo", odoo.french_shop, odoo.write_french),
    _export("frepple-routings", "frePPLe", frepple.routing_shop, frepple.write_routings),
    Export("frepple-pools", "frePPLe", frepple.write_pools, _truth(frepple.pool_shop)),
    _export("hours-by-centre", "home-made", home_made.hours_shop, home_made.write_hours, "releases", "weights"),
    _export("product-blocks", "home-made", home_made.blocks_shop, home_made.write_blocks),
    _export("german-csv", "home-made", home_made.german_shop, home_made.write_german, "releases"),
    Export("no-times", "home-made", home_made.write_without_times, None),
]
