"""Whether a port is free, who has it if not, and whether anything listens on it yet."""

import contextlib
import errno
import socket
import sys
import time
from collections.abc import Callable

from gazestream.model.errors import GazestreamError


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def is_free(port: int, host: str = "127.0.0.1") -> bool:
    """Raises GazestreamError if this computer has no such address."""
    # Windows and macOS let a program take one address of a port that another has on all of them.
    for address in (host, *(() if sys.platform == "linux" else ("0.0.0.0",))):
        with socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET) as probe:
            if sys.platform != "win32":
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((address, port))
            except OSError as error:
                if error.errno == errno.EADDRNOTAVAIL or isinstance(error, socket.gaierror):
                    raise GazestreamError(
                        f"This computer has no address {host}. Use one of its own, or 0.0.0.0."
                    ) from None
                return False
    return True


def listens(port: int, host: str = "127.0.0.1") -> bool:
    try:
        socket.create_connection((host, port), 1).close()
    except OSError:
        return False
    return True


def comes_up(port: int, host: str, may_yet: Callable[[], bool] = lambda: True) -> bool:
    """Wait for a child process to listen, for up to 30 s and while it `may_yet`."""
    deadline = time.monotonic() + 30
    while may_yet() and time.monotonic() < deadline:
        if listens(port, host):
            return True
        time.sleep(0.02)
    return False


def hub_port_problem(port: int, host: str) -> str | None:
    """Why no pages can be served there, and the cure."""
    if is_free(port, host):
        return None
    return (
        f"Port {port} is taken by {holder(port)}, so no web pages can be served. End that, or "
        f"add --set hub.port={next_to(port)}."
    )


def next_to(port: int) -> int:
    return port % 65535 + 1


def holder(port: int) -> str:
    """The program that listens on `port`, in words."""
    import psutil

    with contextlib.suppress(psutil.Error, OSError):
        for connection in psutil.net_connections("tcp"):
            listening = connection.status == psutil.CONN_LISTEN and connection.laddr
            if listening and listening.port == port and connection.pid:
                process = psutil.Process(connection.pid)
                if any(word.startswith("gazestream.") for word in process.cmdline()):
                    return f"another gazestream (process {process.ppid()})"
                return f"{process.name()} (process {process.pid})"
    return "a program of another user or a system service"
