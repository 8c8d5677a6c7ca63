"""The HTTP server."""

import socket
import sys
import threading
from wsgiref.types import WSGIApplication

from waitress.server import create_server

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.settings.address import Address

_NEVER_SPILL = 2**31  # Larger answers would go to temporary files, which a hardened service may not have.


def start_server(address: Address, application: WSGIApplication) -> Address:
    """Serve in the background until the process ends, and give the address in use.

    One thread does all the socket work without blocking, so a slow or idle client never holds a worker.
    """
    try:
        family, *_, place = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(place, family=family, backlog=1024)
    except OSError as error:
        raise UserError(
            f"Cannot listen on {address}: {error.strerror or error}. Stop the program that uses this address, or "
            "choose another with --listen or `listen` in [server]."
        ) from None
    server = create_server(
        application,
        sockets=[listener],
        ident="gearwatch",
        threads=4,
        connection_limit=500 if sys.platform == "win32" else 800,  # On Windows, select takes only 512 sockets.
        asyncore_use_poll=True,
        channel_timeout=20,
        cleanup_interval=5,
        max_request_body_size=2**16,
        max_request_header_size=2**16,
        outbuf_overflow=_NEVER_SPILL,
        outbuf_high_watermark=_NEVER_SPILL,
    )
    threading.Thread(target=server.run, name="http", daemon=True).start()
    return Address(address.host, listener.getsockname()[1])
