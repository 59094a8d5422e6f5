"""The classroom app: sliders on a scenario, and its year beside a pinned baseline."""
