"""Registers the scenario's sections that only the analysis reads."""
