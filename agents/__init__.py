"""Equipment: for each kind a spec, pure functions for its physics, and an agent."""
