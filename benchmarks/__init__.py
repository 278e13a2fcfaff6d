"""Run from the project's root, as in `python -m benchmarks.single_models`. Every solver gets one thread."""

import os

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))
