"""checkpoint.npz: plain arrays and one JSON text. Nothing in it is pickled, and nothing in it is trusted."""

import io
import json
import re
import zipfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import get_type_hints

import numpy as np
from pydantic import NonNegativeFloat, NonNegativeInt, TypeAdapter

from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.operators.operator import UNIFORM
from evolution.operators.pool import OperatorPool
from evolution.state import SearchState
from fjsp.errors import InputError

FORMAT = 1
_MOST_BYTES = 2 << 30
_COUNTERS = {name: kind for name, kind in get_type_hints(SearchState).items() if kind in (int, float, bool)}


@dataclass(frozen=True)
class Checkpoint:
    state: SearchState
    seconds: float
    events: int  # lines in the trace when it was taken


def dump_checkpoint(checkpoint: Checkpoint) -> bytes:
    state = checkpoint.state
    about = {"format": FORMAT, "seconds": checkpoint.seconds, "events": checkpoint.events, "pool": asdict(state.pool)}
    about |= {name: getattr(state, name) for name in _COUNTERS}
    file, solutions = io.BytesIO(), state.best.joined(state.population)
    # Size counts in a study, and narrow integers are far quicker than compression.
    narrowed = {name: array.astype(np.min_scalar_type(array.max())) for name, array in solutions._asdict().items()}
    np.savez(file, about=np.frombuffer(json.dumps(about).encode(), np.uint8), **narrowed)
    return file.getvalue()


def load_checkpoint(path: Path, shop: Shop) -> Checkpoint:
    if not path.is_file():
        raise InputError(f"{path}: there is no checkpoint, so the run cannot be resumed")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_BYTES:
                raise ValueError("it is too large")
        with np.load(path, allow_pickle=False) as arrays:
            about = json.loads(arrays["about"].tobytes())
            if about["format"] != FORMAT:
                raise InputError(f"{path}: format {about['format']} needs a newer llm4eo")
            solutions = Solutions(*(np.ascontiguousarray(arrays[name], np.int64) for name in Solutions._fields))
        _check_solutions(solutions, shop)
        counters = {name: TypeAdapter(kind).validate_python(about[name]) for name, kind in _COUNTERS.items()}
        population, best = solutions.take(np.arange(1, solutions.size)), solutions.take([0])
        return Checkpoint(
            SearchState(population, best, _pool(about["pool"]), **counters),
            TypeAdapter(NonNegativeFloat).validate_python(about["seconds"]),
            TypeAdapter(NonNegativeInt).validate_python(about["events"]),
        )
    except InputError:
        raise
    except Exception as error:  # zipfile, NumPy, json and pydantic each have their own
        raise InputError(f"{path}: the checkpoint is damaged: {str(error).splitlines()[0]}") from None


def _pool(saved: object) -> OperatorPool:
    pool = TypeAdapter(OperatorPool).validate_python(saved)
    pool.stand_in.operator = UNIFORM
    names = [member.operator.name for member in pool.members]
    if len(set(names)) < len(names) or not all(re.fullmatch(r"[\w-]+", name) for name in names):
        raise ValueError("its operators' names are not valid")
    return pool


def _check_solutions(solutions: Solutions, shop: Shop) -> None:
    """Kernels check no bounds, so every index is checked here."""
    count = shop.operation_count
    shapes = [*[(solutions.size, count)] * 3, (solutions.size,)]
    if solutions.size < 3 or [field.shape for field in solutions] != shapes:
        raise ValueError("its arrays do not fit the instance")
    in_job = shop.job[1:] == shop.job[:-1]
    offset = solutions.choice - shop.first_option[:-1]
    if not (
        (np.sort(solutions.sequence) == np.arange(count)).all()
        and (np.diff(solutions.sequence.argsort())[:, in_job] > 0).all()
        and ((offset >= 0) & (offset < np.diff(shop.first_option))).all()
        and (np.diff(offset // shop.flexibility)[:, in_job] == 0).all()
        and ((solutions.start + shop.duration[solutions.choice]).max(axis=1) == solutions.makespan).all()
    ):
        raise ValueError("its solutions do not fit the instance")
