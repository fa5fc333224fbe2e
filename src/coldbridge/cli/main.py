"""The `coldbridge` command. This is the one place where errors become messages and exit statuses."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, NoReturn

import typer

from coldbridge.cli.commands import COMMANDS
from coldbridge.cli.display import print_message
from coldbridge.cli.encoding import make_streams_tolerant
from coldbridge.errors import CaseError, ColdbridgeError
from coldbridge.version import VERSION

_INTERRUPTED = 128 + signal.SIGINT
"""By the shells' convention, the exit status after a signal is 128 plus its number."""

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 solved, 1 failed, 2 bad input, 3 a flag or a failed check with --strict.",
)
for command in COMMANDS:
    app.command()(command)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"coldbridge {VERSION}")
        raise typer.Exit


_VERSION_OPTION = typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")


@app.callback()
def _options(version: Annotated[bool, _VERSION_OPTION] = False) -> None:
    """Thermal analysis of sandwich panels, walls and thermal bridges.

    Start with: coldbridge new panel panel.toml
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command, and exit with its status."""
    make_streams_tolerant()
    with _log_to_terminal(), _termination_as_interrupt() as signals:
        status = _run_command(sys.argv[1:] if arguments is None else arguments)
    if status == _INTERRUPTED:
        print_message("error", f"{'terminated' if signals else 'interrupted'}; no output is left half written")
        status = 128 + signals[0] if signals else status
    sys.exit(status)


def _run_command(arguments: Sequence[str]) -> int:
    """Run a command, print any error on one line, and return the exit status."""
    try:
        try:
            app(list(arguments), prog_name="coldbridge")
        finally:
            sys.stdout.flush()
    except SystemExit as request:
        return request.code if isinstance(request.code, int) else int(request.code is not None)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more as it exits, and would then print an error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except CaseError as error:
        for problem in error.problems:
            print_message("error", str(problem))
        return 2
    except ColdbridgeError as error:
        print_message("error", str(error))
        return 1
    except Exception as error:
        if os.environ.get("COLDBRIDGE_DEBUG") == "1":
            raise
        print_message("error", f"unexpected {type(error).__name__}: {error} (set COLDBRIDGE_DEBUG=1 for the traceback)")
        return 1
    return 0


class _TerminalHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print_message("warning" if record.levelno > logging.INFO else "note", record.getMessage())


@contextmanager
def _log_to_terminal() -> Iterator[None]:
    """Show what the library logs as warnings and notes."""
    logger = logging.getLogger("coldbridge")
    handler = _TerminalHandler(logging.INFO)
    previous_level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(previous_level)


@contextmanager
def _termination_as_interrupt() -> Iterator[list[int]]:
    """Let SIGTERM unwind the stack as Ctrl-C does, so that work is cleaned up. Yield the list of signals received."""
    received: list[int] = []
    previous_hook = sys.unraisablehook

    def interrupt(number: int, frame: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    def interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
        """Repeat an interrupt that arrived during a finaliser, where Python drops every exception."""
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(0.05, signal.raise_signal, [received[0] if received else signal.SIGINT]).start()
        else:
            previous_hook(lost)

    if threading.current_thread() is not threading.main_thread():  # Only the main thread may handle signals.
        yield received
        return
    previous_handler = signal.signal(signal.SIGTERM, interrupt)
    sys.unraisablehook = interrupt_again
    try:
        yield received
    finally:
        signal.signal(signal.SIGTERM, previous_handler)
        sys.unraisablehook = previous_hook
