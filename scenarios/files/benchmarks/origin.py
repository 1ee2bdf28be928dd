"""What every instance from a benchmark file has in common."""

from typing import Any


def benchmark_fields(format_: str, *notes: str) -> dict[str, Any]:
    """Return the fields of an Instance that was read in this format. No benchmark set allows split deliveries."""
    return {"benchmark_format": format_, "splits_deliveries": False, "notes": (f"format: {format_}", *notes)}
