"""The entry point of `coldbridge` and `python -m coldbridge`."""

import atexit
import gc
import os
import sys


def start() -> None:
    """Tune the interpreter for a short run, and start the command line."""
    # Imports make many objects and little garbage. Collecting it, also at exit, would cost a tenth of a run.
    gc.set_threshold(100_000, 20, 20)
    atexit.register(gc.freeze)
    # NumPy, SciPy and CHOLMOD each bring a pool of threads, which spin against each other on matrices this small.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The loops of the compiled kernels are too short to gain from vectors, which would only lengthen their compilation.
    os.environ.setdefault("NUMBA_LOOP_VECTORIZE", "0")
    try:
        from coldbridge.cli.main import main  # noqa: PLC0415
    except KeyboardInterrupt:  # The command's own handling is not loaded yet.
        print("error: interrupted", file=sys.stderr)
        sys.exit(130)
    main()


if __name__ == "__main__":
    start()
