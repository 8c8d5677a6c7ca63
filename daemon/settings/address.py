"""The address that the daemon listens on."""

import re
from typing import NamedTuple

DEFAULT_LISTEN = "127.0.0.1:16140"

_ADDRESS = re.compile(r"(?:\[(?P<ipv6>[^\]]+)\]|(?P<host>[^\s:\[\]/]+)):(?P<port>[0-9]{1,5})")


class Address(NamedTuple):
    """A host and a port. Port 0 asks the system for a free one."""

    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: object) -> Address:
    """The address in text such as "127.0.0.1:16140" or "[::1]:16140"."""
    match = _ADDRESS.fullmatch(text.strip()) if isinstance(text, str) else None
    if match is None or int(match["port"]) > 65535:
        raise ValueError(f'{text!r} is not an address. Write a host and a port, such as "{DEFAULT_LISTEN}"')
    return Address(match["ipv6"] or match["host"], int(match["port"]))
