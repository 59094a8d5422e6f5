"""Readers for weather, load and price files."""
