"""A finished run becomes figures, charts and a report. Reads the log, never an agent."""
