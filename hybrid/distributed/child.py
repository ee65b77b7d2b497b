"""The program of a child process: it carries out the requests that come on standard input."""

import os
import signal
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Thread

from blockshop.hybrid.distributed.messages import STOP, receive, send


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the replies
    # On Windows, loading a library such as NumPy hangs while a thread waits on standard input.
    # So the pipe moves to a descriptor that no library knows.
    pipe = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as null:
        os.dup2(null.fileno(), 0)
    requests: SimpleQueue[bytes] = SimpleQueue()
    stop = Event()

    def handle(message: bytes) -> None:
        if message == STOP:
            stop.set()
        else:
            stop.clear()
            requests.put(message)

    def listen() -> None:
        receive(pipe, handle)
        os._exit(0)  # no search outlives its parent, however that ended

    Thread(target=listen, daemon=True).start()
    # This import is slow, so it comes when the listener already watches the parent.
    from blockshop.hybrid.distributed.remote import answer, threads_end_within

    while True:
        reply = answer(requests.get(), stop)
        # A thread that the search left behind would take time from the next run.
        send(replies, (reply, threads_end_within(0.5)))


if __name__ == "__main__":
    serve()
