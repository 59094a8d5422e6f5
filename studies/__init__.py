"""Many runs: comparisons, sweeps, sizing, the bound, the papers and the lessons."""
