"""Shares work that holds the interpreter's lock, such as drawing, with copies of this process.

Only the commands allow it, as a library should not fork its user's program. The copies are no more
than a help: whatever they do not deliver is done by the process itself.
"""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import BinaryIO, NoReturn, TypeVar

from fdtd.machine.blas import single_threaded_blas

Outcome = TypeVar("Outcome")

_MOST_PROCESSES = 4  # each takes some milliseconds to start, and memory
_MOST_SHARED = 256  # a task's number is one byte
_processes = ContextVar("processes", default=0)  # 0 outside the commands


@contextmanager
def forking(cores: int) -> Iterator[None]:
    """In the block, `shared` may use so many cores."""
    token = _processes.set(min(cores, _MOST_PROCESSES))
    try:
        with single_threaded_blas():
            yield
    finally:
        _processes.reset(token)


def in_command() -> bool:
    """Whether this is within `forking`, so that the process is ours and not a user's program."""
    return _processes.get() > 0


def shared(
    tasks: Sequence[Callable[[], Outcome]], meanwhile: Callable[[], object] = lambda: None
) -> list[Outcome]:
    """What each task returns, which must be its only effect and fit for pickling.

    This process calls `meanwhile` before it joins in. Errors and warnings come from it alone.
    """
    copies = min(_processes.get() - 1, len(tasks)) if _safe_to_fork() else 0
    done: dict[int, Outcome] = {}
    with ExitStack() as stack:
        replies = []
        if copies > 0:
            with suppress(OSError):  # no memory, processes or files to spare
                queue = stack.enter_context(_queue(len(tasks)))
                for _ in range(copies):
                    replies.append(_fork(tasks, queue, stack))
        meanwhile()
        while replies and (claim := queue.read(1)):
            done[claim[0]] = tasks[claim[0]]()
        for reply in replies:
            with suppress(EOFError, pickle.UnpicklingError):  # the copy was killed
                done |= pickle.loads(reply.read())
    return [done[number] if number in done else task() for number, task in enumerate(tasks)]


def _safe_to_fork() -> bool:
    """The libraries of macOS and of MPI do not survive it, nor does a lock that a thread holds."""
    others = set(threading.enumerate()) - {threading.current_thread()}
    # The engine's workers, and the progress bar's, wait without a lock.
    idle = all(each.name == "fdtd" or type(each).__module__.startswith("tqdm.") for each in others)
    return sys.platform == "linux" and "mpi4py.MPI" not in sys.modules and idle


def _queue(count: int) -> BinaryIO:
    """The tasks' numbers. Each is read by only one process."""
    reading, writing = os.pipe()
    with open(writing, "wb") as file:
        file.write(bytes(range(min(count, _MOST_SHARED))))
    return open(reading, "rb", buffering=0)


def _fork(tasks: Sequence[Callable[[], Outcome]], queue: BinaryIO, stack: ExitStack) -> BinaryIO:
    """Start a copy that ends with the `stack`, and give the pipe on which it replies."""
    reading, writing = os.pipe()
    reply = stack.enter_context(open(reading, "rb"))  # noqa: SIM115
    with open(writing, "wb") as answer, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of the idle threads
        # The copy keeps signals blocked, so that this process alone answers them.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        try:
            if not (copy := os.fork()):
                _serve(tasks, queue, reply, answer)
            stack.callback(_end, copy)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
    return reply


def _serve(
    tasks: Sequence[Callable[[], Outcome]], queue: BinaryIO, reply: BinaryIO, answer: BinaryIO
) -> NoReturn:
    try:
        reply.close()  # or writing would wait for ever once the first process is gone
        done = {}
        while claim := queue.read(1):
            with suppress(Exception), warnings.catch_warnings(record=True) as warned:
                outcome = tasks[claim[0]]()
                if not warned:
                    done[claim[0]] = outcome
        pickle.dump(done, answer)
        answer.close()
    finally:
        os._exit(0)  # the files and exit handlers are the first process's


def _end(copy: int) -> None:
    with suppress(ChildProcessError):  # where SIGCHLD is ignored, it is gone already
        if not os.waitpid(copy, os.WNOHANG)[0]:
            os.kill(copy, signal.SIGKILL)
            os.waitpid(copy, 0)
