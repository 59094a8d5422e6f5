"""Controllers, and the interface between them and the plant."""
