"""What the `run` and `study` commands share: --set, signals and exit statuses."""

import argparse
import signal
import sys
from collections.abc import Callable

from fjsp.errors import BAD_INPUT, InputError, print_error

INTERRUPTED = 130


class RunError(Exception):
    """A failure that is not the input's fault, but needs no traceback."""


def add_set_option(parser: argparse.ArgumentParser) -> None:
    help_text = "override a key, such as stop.seconds=60; may be repeated"
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help=help_text)


def exit_status(command: Callable[[], int]) -> int:
    from traces.folder import WriteError

    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, signal.default_int_handler)
    try:
        return command()
    except InputError as error:
        print_error(error)
        return BAD_INPUT
    except (WriteError, RunError) as error:
        print_error(error)
        return 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
