import gc
import os

from twin.cli.exits import run_and_exit
from twin.cli.stopping import stopping_on_signals


def _import_and_run() -> None:
    # The import can fail too, and takes long enough for a Ctrl-C to fall in it.
    from twin.cli.main import main as command

    command()


def main() -> None:
    # Our matrices are small and our workers fill the cores, so threads of numpy's own only get in the way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # nearly all that start-up makes is kept, so looking through it is wasted
    with stopping_on_signals():
        run_and_exit(_import_and_run)


if __name__ == "__main__":
    main()
