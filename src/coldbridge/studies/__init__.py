"""Design studies, which solve one case many times: sweeps, sizing and remedies."""
