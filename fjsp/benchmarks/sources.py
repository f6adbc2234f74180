"""This module says who publishes each family of instances, and how its files are converted.

A new family needs a row in `SOURCES`, a row in catalogue.csv for each instance, and a function in `converters.py`.
"""

from collections.abc import Callable
from typing import NamedTuple

from fjsp.benchmarks import converters


class Source(NamedTuple):
    """A source is a GitHub repository's set of instances in one format."""

    repository: str
    credit: str
    convert: Callable[[str, str], str]  # from the published text and the shop's name to the text that we keep
    kept_as: str = "{name}.json"  # in the data folder
    mirrored_folder: str = ""  # the folder of the repository that `--url` stands for


FJSPLIB = Source(
    "ScheduleOpt/benchmarks",
    "Instances, bounds and best known makespans of FJSPLib, under CC BY-SA 4.0",
    converters.unchanged,
    kept_as="fjsplib/{name}.txt",
    mirrored_folder="flexible-jobshop/instances/fjsp/",
)
_FLOW_SHOPS = "INFORMSJoC/2021.0326"
_COLLECTED = "as collected by Naderi, Ruiz and Roshanaei, under the MIT licence"
_TAILLARD_FLOW_SHOPS = Source(
    _FLOW_SHOPS,
    f"Flow shops of Taillard and of Vallada, Ruiz and Framinan, {_COLLECTED}; values from PyJobShop/Experiments",
    converters.flow_shop,
)

SOURCES = {
    **dict.fromkeys(("barnes", "behnke", "brandimarte", "dauzere", "fattahi", "hurink", "kacem"), FJSPLIB),
    "large": Source(
        "ScheduleOpt/benchmarks",
        "Job shops of Taillard, of Demirkol, Mehta and Uzsoy, and of Da Col and Teppan, with JSPLib's values, "
        "under CC BY-SA 4.0",
        converters.job_shop,
        kept_as="{name}.txt",
    ),
    "rich/setups": Source(
        "Zoommy/NS4S",
        "SDST-HUdata of Oddi, Rasconi, Cesta and Smith, under the MIT licence; the values are second-hand",
        converters.shop_with_setups,
    ),
    "rich/tardiness": Source(
        "ScheduleOpt/benchmarks",
        "Lawrence's job shops from JSPLib, under CC BY-SA 4.0, with Singer and Pinedo's due dates and weights; "
        "the values are Bierwirth and Kuhpfahl's, second-hand",
        converters.job_shop_with_due_dates,
    ),
    "rich/graphs": Source(
        "ScheduleOpt/benchmarks",
        "DAFJS and YFJS of Birgin et al., from FJSPLib, under CC BY-SA 4.0",
        converters.shop_with_graphs,
    ),
    "rich/downtime": Source(
        "snt-robotics/fjsp_fcr",
        "FCR of Lunardi, Cherri and Voos; the value of fcr09 is CP-SAT's after 60 s",
        converters.shop_with_downtime,
    ),
    "crews/workers": Source(
        "ScheduleOpt/optalcp-benchmarks",
        "FJSSP-W of Hutter et al., under the MIT licence; values from jrc-rodec/FJSSP-W-Benchmarking",
        converters.unchanged,
        kept_as="{name}.fjsw",
    ),
    "shapes/flow": _TAILLARD_FLOW_SHOPS,
    "shapes/flow_time": _TAILLARD_FLOW_SHOPS,
    "shapes/flow_due": Source(
        _FLOW_SHOPS,
        f"Flow shops of Vallada, Ruiz and Minella, {_COLLECTED}; values from fontanf/shopschedulingsolver",
        converters.flow_shop_with_due_dates,
    ),
    "shapes/hybrid": Source(
        _FLOW_SHOPS, f"Hybrid flow shops {_COLLECTED}; values from PyJobShop/Experiments", converters.hybrid_flow_shop
    ),
    "shapes/one_machine": Source(
        "cicirello/scheduling-benchmarks",
        "Cicirello's instances, under the MIT licence, with Tanaka and Araki's optima",
        converters.one_machine_with_setups,
    ),
}


def source_of(name: str) -> Source:
    """Return the source of the instance that has this name in the catalogue."""
    return next(source for family, source in SOURCES.items() if name.startswith(f"{family}/"))


def credit_line(source: Source) -> str:
    return f"{source.credit}. From https://github.com/{source.repository}"
