import sys


def main() -> None:
    # The import takes long enough for a Ctrl-C to fall in it.
    try:
        from twin.cli.main import main as command

        command()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
