import os

from hypothesis import HealthCheck, settings

# The tests run in parallel processes, which threads within each would only slow.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
