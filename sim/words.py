"""Figures as they stand in a sentence."""


def amount(value: float) -> str:
    """Whole numbers from 100 up, and three digits below."""
    return f"{value:.3g}" if -100 < value < 100 else f"{value:,.0f}"
