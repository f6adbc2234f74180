"""These models say what a checkpoint's JSON holds, apart from the classes that the search uses.

A field that is added needs a default. Any other change needs a new format number and a step in `_MIGRATIONS`.
"""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, NonNegativeInt

from traces.folder import FORMAT


class SavedOperator(BaseModel):
    """Holds an operator's text and scores. Its functions and its rule are found anew, in the sandbox."""

    name: str = Field(pattern=r"^[\w-]+$")  # it becomes a file's name
    thought: str
    source: str
    cycle: NonNegativeInt
    score: NonNegativeFloat | None = None
    untuned_score: NonNegativeFloat | None = None


class SavedMember(BaseModel):
    """Holds an operator of the pool, and how often it was used and succeeded."""

    operator: SavedOperator
    entered: NonNegativeInt
    uses: NonNegativeInt
    successes: NonNegativeFloat
    total_uses: NonNegativeInt
    total_successes: NonNegativeFloat
    new_bests: NonNegativeInt


class SavedPool(BaseModel):
    """Holds the operators in use, the last few that left, and the uniform selection that an empty pool uses."""

    capacity: NonNegativeInt
    members: list[SavedMember]
    retired: list[SavedMember]
    stand_in: SavedMember


class SavedCounters(BaseModel):
    """Holds the plain numbers of the search's state."""

    generation: NonNegativeInt
    improved_at: NonNegativeInt
    is_designed: bool
    swapped: NonNegativeInt
    marked_at: NonNegativeInt
    marked_best: float
    marked_mean: float
    spread: float
    progress: float
    idle_cycles: NonNegativeInt = 0


class SavedLineage(BaseModel):
    """Which start the population descends from, and what rules have done for it. The aliases are the saved keys."""

    model_config = ConfigDict(populate_by_name=True)

    start_cost: NonNegativeFloat = Field(default=0, alias="origin")
    started_at: float = Field(default=0, ge=0, le=1, alias="began_at")
    offered_score: NonNegativeFloat = Field(default=0, alias="offered")
    rebuild_effort: float = Field(default=0, ge=0, le=1, alias="zeal")


class SavedRun(BaseModel):
    """Holds all of a checkpoint but its solutions."""

    format: int = FORMAT
    seconds: NonNegativeFloat
    events: NonNegativeInt
    pool: SavedPool
    counters: SavedCounters
    lineage: SavedLineage = SavedLineage()
    holds_the_past: bool = True  # whether its solutions have the operations that have begun, as those of release 2 do


def _from_format_1(saved: dict[str, Any]) -> dict[str, Any]:
    """In format 1, the counters stood beside the other keys."""
    return saved | {"counters": saved}


_MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {1: _from_format_1}


def migrated(saved: dict[str, Any]) -> SavedRun:
    """Read a checkpoint's JSON of any released format as today's."""
    for version in range(saved["format"], FORMAT):
        saved = _MIGRATIONS[version](saved)
    return SavedRun.model_validate(saved | {"format": FORMAT})
