"""Single lines and progress bars, on standard output and standard error."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Literal

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from coldbridge.cli.encoding import printable
from coldbridge.i18n import retranslate, use_language
from coldbridge.output.pasting import split_off_toml

# Names from a case are printed here, so nothing may be read as markup.
console = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
error_console = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)
_STYLES = {"note": "", "warning": "yellow", "error": "bold red"}


def literal(text: str, style: str = "") -> Text:
    """Make one line of any text, with its escape sequences made harmless."""
    return Text(printable(text, console.encoding), style)


def print_line(text: str, style: str = "") -> None:
    console.print(literal(text, style))


def print_message(kind: Literal["note", "warning", "error"], message: str) -> None:
    """Print one line on standard error, led by its kind."""
    error_console.print(Text.assemble(literal(f"{kind}: ", _STYLES[kind]), literal(message)))


def print_warnings(messages: Iterable[str], language: str = "en") -> None:
    """Print each warning as one line. Any TOML at its end keeps its own lines, so that it can be pasted."""
    with use_language(language):
        for message in messages:
            sentences, toml = split_off_toml(retranslate(message))
            print_message("warning", sentences)
            for line in toml:
                error_console.print(literal(line))


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float | None], None]]:
    """Yield a function that takes a stage's name and the share of it that is done. It draws only on a terminal."""
    if not (error_console.file.isatty() and error_console.is_interactive):
        yield lambda stage, done: None
        return
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=error_console, transient=True, redirect_stdout=False) as bars:
        bars.add_task("Starting", total=None)
        (task,) = bars.tasks

        def show(stage: str, done: float | None) -> None:
            task.total = None if done is None else 1.0  # `update` cannot make a total unknown again.
            task.finished_time = None
            bars.update(task.id, description=printable(stage, error_console.encoding), completed=done or 0)

        yield show
