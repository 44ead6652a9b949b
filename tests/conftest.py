import os

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Hundreds of tests start the command. Without its bytecode, each would compile all of femcheck.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The tests fill every core, on which further threads of BLAS would only spin. And glibc would hand
# each large array back to the system, and take it again page by page.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**28))
