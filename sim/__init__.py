"""The kernel: clock, heat circuits, the agent protocol, the log and its files."""
