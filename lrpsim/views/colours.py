"""The colours that plots and pages share. Orange, red and violet are reserved for failures."""

PALETTE = ("#2563a8", "#0f8b6d", "#b83280", "#0e93b0", "#5f7d1c", "#4f46e5", "#7a5c3e", "#475569")


def route_colour(number: int) -> str:
    return PALETTE[(number - 1) % len(PALETTE)]
