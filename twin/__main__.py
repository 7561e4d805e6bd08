from twin.cli.exits import run_and_exit
from twin.cli.stopping import stopping_on_signals


def _import_and_run() -> None:
    # The import can fail too, and takes long enough for a Ctrl-C to fall in it.
    from twin.cli.main import main as command

    command()


def main() -> None:
    with stopping_on_signals():
        run_and_exit(_import_and_run)


if __name__ == "__main__":
    main()
