"""Where `coldbridge` and `python -m coldbridge` start."""

import sys


def start() -> None:
    try:
        from coldbridge.cli.main import main
    except KeyboardInterrupt:  # The command's own handling is not loaded yet.
        print("error: interrupted", file=sys.stderr)
        sys.exit(130)
    main()


if __name__ == "__main__":
    start()
