"""Saving results whole or not at all, and the run folder with its files."""
