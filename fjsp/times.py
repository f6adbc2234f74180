"""Times are whole ticks inside the program, so that decimal times add up exactly."""

from decimal import Decimal


def to_number(ticks: float, decimals: int) -> int | float:
    """Convert ticks to the user's unit, for JSON and arithmetic."""
    return ticks / 10**decimals if decimals else ticks


def to_decimal(ticks: int, decimals: int) -> Decimal:
    """Convert ticks to the user's unit exactly."""
    return Decimal(ticks).scaleb(-decimals)


def to_text(ticks: int, decimals: int) -> str:
    """Write ticks in the user's unit, exactly and without trailing zeros."""
    return format(to_decimal(ticks, decimals).normalize(), "f")
