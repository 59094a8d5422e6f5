"""Demand that a scenario gives indirectly: tables of buildings, standard profiles and bills."""
