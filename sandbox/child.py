"""Where a process started by the launcher begins: as a fork server, or as a single worker."""

import contextlib
import ctypes
import os
import signal
import socket
import sys
import threading
import time

from sandbox.confinement import preload
from sandbox.worker import serve

_PR_SET_PDEATHSIG = 1


def fork_server() -> None:
    """Fork a worker for each pair of pipes, and end one on request. It never sees generated code."""
    preload()
    control, server = socket.socket(fileno=0), os.getpid()
    while True:
        message, pipes, _, _ = socket.recv_fds(control, 32, 2)
        if not message:
            os._exit(0)  # the main process has gone, and the workers die with this one
        if pipes:
            answer = os.fork()
            if answer == 0:
                _forked_worker(server, *pipes)
            for pipe in pipes:
                os.close(pipe)
        else:
            # A worker is reaped only here, so its id cannot have passed to another process.
            os.kill(int(message), signal.SIGKILL)
            answer = os.waitstatus_to_exitcode(os.waitpid(int(message), 0)[1])
        control.send(str(answer).encode())


def _forked_worker(server: int, requests: int, replies: int) -> None:
    try:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() == server:
            _silence()
            serve(requests, replies)
    finally:
        os._exit(0)


def single_worker(parent: int) -> None:
    """For systems without a safe fork."""
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()
    requests, replies = os.dup(0), os.dup(1)
    _silence()
    with contextlib.suppress(OSError):
        serve(requests, replies)


def _silence() -> None:
    """Whatever an operator prints goes nowhere. This also closes the fork server's socket."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    for standard in (0, 1, 2):
        os.dup2(nowhere, standard)
    os.close(nowhere)


def _die_with(parent: int) -> None:
    if sys.platform == "win32":
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(0)
