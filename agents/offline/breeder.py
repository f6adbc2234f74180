"""What the offline team needs of a way to write operators."""

from random import Random
from typing import Protocol


class Breeder(Protocol):
    """Writes an operator's thought and source without a model, anew or from the pool."""

    name: str

    def design(self, index: int, random: Random) -> tuple[str, str]: ...

    def vary(self, ranked: list[tuple[str, str]], random: Random) -> tuple[str, str]: ...
