"""The JSON form of an instance, which a run folder keeps."""

import json
from decimal import Decimal, DecimalException
from pathlib import Path

from fjsp.errors import InputError, quoted
from fjsp.formats.file_text import read_text
from fjsp.formats.plain_lists import check_keys, from_lists
from fjsp.instance import Instance, Operation
from fjsp.limits import check_limit
from fjsp.times import to_number


def format_json(instance: Instance) -> str:
    def times(operation: Operation) -> dict[str, float]:
        return {instance.machines[m]: to_number(ticks, instance.decimals) for m, ticks in operation.options}

    jobs = [
        {"name": job.name, "operations": [{"name": op.name, "times": times(op)} for op in job.operations]}
        for job in instance.jobs
    ]
    return (
        json.dumps({"name": instance.name, "machines": instance.machines, "jobs": jobs}, separators=(",", ":")) + "\n"
    )


def read_saved(path: Path) -> Instance:
    """A run folder's copy. It may be larger than the file that it came from, so the size limits are looser."""
    return parse_json(read_text(path), path, check_size=False)


def parse_json(text: str, path: Path, check_size: bool = True) -> Instance:
    def no_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        table: dict[str, object] = {}
        for key, value in pairs:
            if key in table and table[key] != value:
                raise InputError(f"{path}: {quoted(key)} is given twice in one object, with different values")
            table[key] = value
        return table

    if check_size:  # on the text, since parsing a larger file would already cost too much
        check_limit("numbers", text.count(",") + text.count(":"), path)
        check_limit("objects and lists", text.count("{") + text.count("["), path)
    try:
        data = json.loads(text, parse_float=Decimal, object_pairs_hook=no_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError, DecimalException):
        raise InputError(f"{path}: not valid JSON: a number is too long, or the nesting too deep") from None
    if not isinstance(data, dict) or "jobs" not in data:
        raise InputError(f'{path}: expected an object such as {{"jobs": [[{{"saw": 3, "mill": 4.5}}]]}}')
    check_keys(data, ("name", "machines", "jobs"), path)
    return from_lists(data["jobs"], data.get("machines"), str(data.get("name", path.stem)), path)
