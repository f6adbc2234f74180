"""Write and read checkpoint.npz, which holds plain arrays and one JSON text. Nothing in it is pickled or trusted."""

import io
import json
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from evolution.kernels.analysis import update_costs
from evolution.kernels.compiled import Array
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.operators.operator import UNIFORM, Operator
from evolution.operators.pool import Member, OperatorPool
from evolution.state import Lineage, SearchState
from fjsp.errors import InputError
from fjsp.instance import Instance
from graph.saving.checkpoint_schema import SavedMember, SavedPool, SavedRun, migrated
from graph.saving.released_replans import without_the_past
from traces.migrations import check_format

_MOST_BYTES = 2 << 30
_ARRAYS = ("sequence", "choice", "start", "makespan")  # a row for the best solution, then one for each member


@dataclass(frozen=True)
class Checkpoint:
    """Holds the state of a search between two generations."""

    state: SearchState
    seconds: float
    events: int  # lines in the trace when it was taken


def dump_checkpoint(checkpoint: Checkpoint) -> bytes:
    state = checkpoint.state
    parts = {
        "seconds": checkpoint.seconds,
        "events": checkpoint.events,
        "pool": state.pool,
        "counters": state,
        "lineage": state.lineage,
        "holds_the_past": False,
    }
    about = json.dumps(SavedRun.model_validate(parts, from_attributes=True).model_dump(by_alias=True))
    file = io.BytesIO()
    solutions = state.best.joined(state.population)._asdict()
    # Size counts in a study, and narrow integers are far quicker than compression.
    narrowed = {name: solutions[name].astype(np.min_scalar_type(solutions[name].max())) for name in _ARRAYS}
    np.savez(file, about=np.frombuffer(about.encode(), np.uint8), **narrowed)
    return file.getvalue()


def holds_the_past(path: Path) -> bool:
    """Say whether the checkpoint is of a release that searched with the begun operations in its solutions."""
    try:
        with np.load(path, allow_pickle=False) as file:
            return migrated(json.loads(file["about"].tobytes())).holds_the_past
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return False


def load_checkpoint(path: Path, shop: Shop, instance: Instance | None = None) -> Checkpoint:
    """The `instance` is needed for a replan of release 2."""
    if not path.is_file():
        raise InputError(f"{path}: there is no checkpoint, so the run cannot be resumed")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_BYTES:
                raise ValueError("it is too large")
        with np.load(path, allow_pickle=False) as file:
            about = json.loads(file["about"].tobytes())
            check_format(about["format"], path)
            arrays = {name: np.ascontiguousarray(file[name], np.int64) for name in _ARRAYS}
        saved = migrated(about)
        solutions = Solutions(**arrays, cost=np.zeros(len(arrays["makespan"])))
        if saved.holds_the_past and instance and instance.now:
            solutions = without_the_past(solutions, instance, shop)
        _check_solutions(solutions, shop)
        population = solutions.take(np.arange(1, solutions.size))
        best = solutions.take([0])
        state = SearchState(
            population, best, _pool(saved.pool), lineage=Lineage(**dict(saved.lineage)), **dict(saved.counters)
        )
        return Checkpoint(state, saved.seconds, saved.events)
    except InputError:
        raise
    except Exception as error:  # zipfile, NumPy, json and pydantic each have their own
        raise InputError(f"{path}: the checkpoint is damaged: {str(error).splitlines()[0]}") from None


def _pool(saved: SavedPool) -> OperatorPool:
    def member(each: SavedMember, operator: Operator | None = None) -> Member:
        return Member(operator or Operator(**dict(each.operator)), **each.model_dump(exclude={"operator"}))

    if len({each.operator.name for each in saved.members}) < len(saved.members):
        raise ValueError("two of its operators have one name")
    members, retired = ([*map(member, group)] for group in (saved.members, saved.retired))
    return OperatorPool(saved.capacity, members, retired, member(saved.stand_in, UNIFORM))


def _check_solutions(solutions: Solutions, shop: Shop) -> None:
    """Kernels check no bounds, so every index is checked here. The costs are then worked out anew."""
    count = shop.operation_count
    by_operation = (solutions.size, count)
    by_solution = (solutions.size,)
    shapes = [by_operation, by_operation, by_operation, by_solution, by_solution]
    if solutions.size < 3 or [field.shape for field in solutions] != shapes:
        raise ValueError("its arrays do not fit the instance")
    in_job = shop.job[1:] == shop.job[:-1]
    offset = solutions.choice - shop.first_option[:-1]
    claimed = solutions.makespan.copy()
    if not (
        (np.sort(solutions.sequence) == np.arange(count)).all()
        and _follows_jobs(solutions.sequence.argsort(), shop)
        and (solutions.start >= 0).all()
        and ((offset >= 0) & (offset < np.diff(shop.first_option))).all()
        and (np.diff(offset // shop.flexibility)[:, in_job] == 0).all()
    ):
        raise ValueError("its solutions do not fit the instance")
    update_costs(shop, solutions)
    if (solutions.makespan != claimed).any():
        raise ValueError("its makespans do not fit its solutions")


def _follows_jobs(place: Array, shop: Shop) -> bool:
    """Whether each operation comes after its predecessors, given each one's place in the sequence."""
    if shop.extras is None:
        return bool((np.diff(place)[:, shop.job[1:] == shop.job[:-1]] > 0).all())
    first, before = shop.extras.before
    return bool((place[:, before] < np.repeat(place, np.diff(first), axis=1)).all())
