"""Where a source runs in the worker, and how an error is traced back to its line."""

import math
import traceback
from typing import Any

import numpy as np

FILENAME = "<operator>"


def new_namespace() -> dict[str, Any]:
    return {"__name__": "operator_code", "np": np, "numpy": np, "math": math}


def place_of(error: BaseException) -> str:
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == FILENAME]
    return f"line {lines[-1]}: " if lines else ""
