"""The two consoles, messages and progress bars."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from coldbridge.cli.encoding import printable
from coldbridge.i18n import retranslate, use_language

# Names from a case pass through these, so nothing is taken for markup.
console = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
errors = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)


def literal(words: str, style: str = "") -> Text:
    """Words from anywhere as one line of text, with any escape sequence made harmless."""
    return Text(printable(words, console.encoding), style)


def warn(message: str) -> None:
    errors.print(Text.assemble(literal("warning: ", "yellow"), literal(message)))


def warn_all(messages: Iterable[str], language: str) -> None:
    with use_language(language):
        for message in messages:
            warn(retranslate(message))


def note(message: str) -> None:
    errors.print(literal(f"note: {message}"))


def complain(message: str) -> None:
    errors.print(Text.assemble(literal("error: ", "bold red"), literal(message)))


@contextmanager
def progress_display() -> Iterator[Callable[[str, float | None], None]]:
    """Yield a function of the stage, and the share of it that is done. It draws a bar on a terminal only."""
    if not (errors.file.isatty() and errors.is_interactive):
        yield lambda stage, done: None
        return
    words = TextColumn("{task.description}", markup=False)
    columns = (words, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=errors, transient=True, redirect_stdout=False) as bars:
        bars.add_task("Starting", total=None)
        (task,) = bars.tasks

        def show(stage: str, done: float | None) -> None:
            task.total = None if done is None else 1.0  # `update` cannot make a total unknown again
            task.finished_time = None
            bars.update(task.id, description=printable(stage, errors.encoding), completed=done or 0)

        yield show
