"""Results go to stdout; notes, progress and errors go to stderr."""

import atexit
import io
import logging
import sys
import warnings
from collections.abc import Callable

from rich.console import Console
from rich.text import Text

from noidle.cli.exit_codes import BAD_INPUT, FAILED, INTERRUPTED
from noidle.errors import InputError, Note, explain
from noidle.instances.notes import speaks_of_flags
from noidle.plugins.foreign import close_results
from noidle.problem.instance import UNPRINTABLE

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)
_said: set[str] = set()


def say(message: str, label: str = "", style: str = "") -> None:
    """One unbroken line on stderr, once."""
    if message not in _said:
        _said.add(message)
        harmless = UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], message)
        err.print(Text.assemble((f"{label}: " if label else "", style), harmless), soft_wrap=True)


def say_note(message: object, *_: object, **__: object) -> None:
    say(str(message), "note", "yellow")


def say_error(message: str) -> None:
    say(message, "error", "bold red")


def guarded(command: Callable[[], int], verbose: bool) -> int:
    """Run a command, and turn whatever it raises into one line and an exit code."""
    _said.clear()
    in_flags = speaks_of_flags.set(True)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if verbose:
        logging.getLogger("noidle").setLevel(logging.DEBUG)
        logging.getLogger("noidle").addHandler(logging.StreamHandler())
    with warnings.catch_warnings():
        warnings.simplefilter("default" if verbose else "ignore")
        warnings.simplefilter("always", Note)
        warnings.showwarning = say_note
        try:
            return command()
        except KeyboardInterrupt:
            say("interrupted")
            return INTERRUPTED
        except BrokenPipeError:
            raise
        except (Exception, SystemExit) as error:
            if isinstance(error, SystemExit) and isinstance(error.__context__, BrokenPipeError):
                raise  # This is how rich leaves a closed pipe. Any other exit is a plugin's.
            logging.getLogger("noidle").debug("the command failed", exc_info=True)
            if isinstance(error, InputError):
                say_error(str(error))
                return BAD_INPUT
            say_error(f"{explain(error)} (--verbose shows where)")
            return FAILED
        finally:
            speaks_of_flags.reset(in_flags)
            # The last to register runs first, so before whatever a plugin prints at exit.
            atexit.register(close_results)
