"""Many runs of one case: sweeps, sizing and validation."""
