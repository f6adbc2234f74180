"""This module looks at a shop of any format for signs that its file was not meant as it was read."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from fjsp.errors import warn
from fjsp.formats.json.json_format import as_object
from fjsp.formats.json.plain_lists import from_object
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.similar_names import Spellings, normalised, warn_of_similar_names
from fjsp.instance import Instance


def check_plausibility(shop: Instance, path: Path, options: ReadOptions) -> Instance:
    """Warn of similar names and of swapped machines and times. Return the shop, merged if read.names says so."""
    if options.names == "merge":
        shop = _with_similar_names_merged(shop, path)
    elif not options.names:
        jobs = [job.name for job in shop.jobs] if shop.layout != "JSON" else []  # there each is an object of its own
        warn_of_similar_names({"jobs": jobs, "machines": shop.machines, "families": shop.families}, path)
    if not options.pairs and (sign := _sign_of_swapped_pairs(shop)):
        key = "read.pairs to time-machine, or else to machine-time"
        advice = "name both in read.columns" if "table" in shop.layout else f"set {key}"
        warn(f"{path}: {sign}, so machines and times may have changed places; if they have, {advice}")
    return shop


def _with_similar_names_merged(shop: Instance, path: Path) -> Instance:
    """Merge machines and families of similar names. A table's jobs are merged as its rows are grouped."""
    if all(len(set(map(normalised, names))) == len(names) for names in (shop.machines, shop.families)):
        return shop
    data = as_object(shop)
    machine, family = Spellings().first, Spellings().first
    listed = (each if isinstance(each, dict) else {"name": each} for each in data["machines"])
    data["machines"] = [each | {"name": machine(each["name"])} for each in listed]
    for step in (step for job in data["jobs"] for step in job["operations"]):
        step["times"] = [(machine(name), time) for name, time in step["times"].items()]
        step["family"] = step.get("family") and family(step["family"])
        if isinstance(step.get("setup"), dict):
            step["setup"] = {machine(name): time for name, time in step["setup"].items()}
        for key in (each for each in ("pin", "actual", "previous") if step.get(each, {}).get("machine")):
            step[key]["machine"] = machine(step[key]["machine"])
    for row in data.get("setups", ()):
        row |= {key: family(row[key]) for key in ("from", "to") if key in row}
        row["machines"] = row.get("machines") and [*map(machine, row["machines"])]
    return replace(from_object(data, shop.name, path, quiet=True), layout=shop.layout, as_read=shop.as_read)


def _sign_of_swapped_pairs(shop: Instance) -> str | None:
    """Describe the evidence, if times count up as machines would and machines are numbered as times would be."""
    if (
        shop.decimals
        or "text" in shop.layout
        or not all(name.replace(".", "", 1).isdecimal() for name in shop.machines)
    ):
        return None
    uses = Counter(option.machine for step in shop.operations for option in step.options)
    times = {option.duration for step in shop.operations for option in step.options}
    once = list(uses.values()).count(1)
    highest = max(float(shop.machines[each]) for each in uses)
    are_tiny = max(times) <= len(times) + 1 and max(times) < highest and len(uses) > max(3, len(times))
    if are_tiny and (2 * once > len(uses) or highest > len(uses) > 2 * len(times)):
        return f"{once:,} of its {len(uses):,} machines are used once, and no time is above {max(times)}"
    return None
