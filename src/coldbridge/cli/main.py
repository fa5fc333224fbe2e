"""The `coldbridge` command, and the one place where errors become messages and exit statuses."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, NoReturn

import typer

from coldbridge.cli import commands
from coldbridge.cli.display import complain, note, warn
from coldbridge.cli.encoding import make_streams_tolerant
from coldbridge.errors import CaseError, ColdbridgeError
from coldbridge.version import VERSION

_INTERRUPTED = 130

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 solved, 1 failed, 2 bad input, 3 a flag or a failed check under --strict.",
)
for command in (
    commands.run,
    commands.watch,
    commands.check,
    commands.new,
    commands.layers,
    commands.materials,
    commands.sweep,
    commands.size,
    commands.remedies,
    commands.validate,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"coldbridge {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Thermal analysis of sandwich panels, walls and details.

    Start with: coldbridge new panel panel.toml
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command and exit with its status."""
    make_streams_tolerant()
    with _log_as_warnings(), _termination_as_interrupt() as signals:
        status = _status_of(sys.argv[1:] if arguments is None else arguments)
    if status == _INTERRUPTED:
        complain(f"{'terminated' if signals else 'interrupted'}; no output is left half written")
        status = 128 + signals[0] if signals else status
    sys.exit(status)


def _status_of(arguments: Sequence[str]) -> int:
    try:
        try:
            app(list(arguments), prog_name="coldbridge")
        finally:
            sys.stdout.flush()
    except SystemExit as leaving:
        return leaving.code if isinstance(leaving.code, int) else int(leaving.code is not None)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except CaseError as error:
        for problem in error.problems:
            complain(str(problem))
        return 2
    except ColdbridgeError as error:
        complain(str(error))
        return 1
    except Exception as error:
        if os.environ.get("COLDBRIDGE_DEBUG") == "1":
            raise
        complain(f"unexpected {type(error).__name__}: {error} (set COLDBRIDGE_DEBUG=1 for the traceback)")
        return 1
    return 0


class _Warner(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        (warn if record.levelno > logging.INFO else note)(record.getMessage())


@contextmanager
def _log_as_warnings() -> Iterator[None]:
    logger, handler = logging.getLogger("coldbridge"), _Warner(logging.INFO)
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def _termination_as_interrupt() -> Iterator[list[int]]:
    """Let SIGTERM unwind as Ctrl-C does, so that work is cleaned up. Yields the signals received."""
    received: list[int] = []

    def interrupt(number: int, frame: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield received
        return
    previous, hook = signal.signal(signal.SIGTERM, interrupt), sys.unraisablehook

    def interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that arises within a finaliser."""
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(0.05, signal.raise_signal, [signal.SIGINT if not received else received[0]]).start()
        else:
            hook(lost)

    sys.unraisablehook = interrupt_again
    try:
        yield received
    finally:
        signal.signal(signal.SIGTERM, previous)
        sys.unraisablehook = hook
