"""Boilerhouse: an event-driven simulator of heating plants."""
