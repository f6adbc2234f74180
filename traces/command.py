"""All commands share this handling of --set, signals and exit statuses."""

import argparse
import atexit
import gc
import os
import signal
import sys
from collections.abc import Callable

from fjsp.errors import BAD_INPUT, InputError, print_error, set_up_output
from traces.files import WriteError

INTERRUPTED = 130


class RunError(Exception):
    """Something failed that is not the input's fault, but needs no traceback."""


def add_set_option(parser: argparse.ArgumentParser, example: str = "stop.seconds=60") -> None:
    help_text = f"override a key, such as {example}; may be repeated"
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help=help_text)


def collect_less_garbage() -> None:
    """Collect garbage rarely, since scanning our libraries' lasting objects takes a fifth of a brief command."""
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)


def exit_status(command: Callable[[], int]) -> int:
    """Run a command, and turn each expected failure into a message and an exit status."""
    set_up_output()
    collect_less_garbage()
    before = {name: signal.signal(name, signal.default_int_handler) for name in (signal.SIGINT, signal.SIGTERM)}
    try:
        return command()
    except InputError as error:
        print_error(error)
        return BAD_INPUT
    except (WriteError, RunError) as error:
        print_error(error)
        return 1
    except BrokenPipeError:  # the reader has gone, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    finally:
        for name, handler in before.items():
            signal.signal(name, handler)
