"""The weather as agents meet it: the outdoor air, the sun's path, and the sun on a plane."""
