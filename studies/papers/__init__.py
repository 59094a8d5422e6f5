"""Five published studies, recomputed from bundled scenarios beside their printed figures."""
