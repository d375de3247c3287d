import os

from hypothesis import HealthCheck, settings

# The workers already fill the cores. This is set before NumPy loads, and the servers that tests start inherit it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
