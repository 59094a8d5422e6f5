"""A TOML file becomes a checked scenario and a wired plant."""
