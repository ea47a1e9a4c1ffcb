"""The command line. Each module in ``COMMANDS`` adds its command through ``add_parser``."""

from __future__ import annotations

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from xlpy import __version__
from xlpy.errors import XlpyError

COMMANDS = ("demo", "new", "solve", "validate", "batch", "matrix", "addin")
INTERRUPTED, PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    # At Python's usual pace, looking for cycles takes a tenth of a small solve.
    gc.set_threshold(50_000)
    # So does Python's last look, on leaving. Files and processes are closed by then.
    atexit.register(gc.freeze)
    # NumPy's own threads take time to start, and would get in the way of our processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows has a legacy code page, which may lack the letters of a stop's name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = _parser(arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS)
    if not arguments:
        parser.print_help(sys.stderr)
        return XlpyError.exit_status
    options = parser.parse_args(arguments)
    try:
        status = int(options.run(options))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader has had enough, as head does. Python's own last flush must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except XlpyError as error:
        print(f"xlpy: {error}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("xlpy: Stopped.", file=sys.stderr)
        return INTERRUPTED


def _parser(commands: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xlpy",
        description="Proven-best truck tours from the distance and time matrices in a workbook.",
        epilog="To see what it does, run: xlpy demo",
    )
    parser.add_argument("--version", action="version", version=f"xlpy {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in commands:
        import_module(f"xlpy.cli.{command}").add_parser(subparsers)
    return parser
