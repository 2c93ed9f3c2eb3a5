"""The node's listening socket, taken before anything else so that a port in use is refused at once."""

import os
import socket

from kopis.centre.config import Config, ConfigError


def listen(config: Config) -> socket.socket:
    host, port = config.address
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        cause = error.strerror if isinstance(error, socket.gaierror) else os.strerror(error.errno or 0)
        raise ConfigError(f"can't listen on {config.listen}: {cause}") from None
    # Connections inherit this. Without it a reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
