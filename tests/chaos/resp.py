"""A small RESP2 client. Unlike a library's, it never retries or reconnects unseen."""

import socket
from dataclasses import dataclass
from typing import Self, TypeAlias

Address: TypeAlias = tuple[str, int]
Command: TypeAlias = tuple[str | int, ...]


@dataclass(frozen=True)
class Error:
    text: str

    def __str__(self) -> str:
        return self.text

    @property
    def code(self) -> str:
        return self.text.split()[0]


Reply: TypeAlias = "str | int | Error | list[Reply] | None"


class Connection:
    """Raises OSError when the server is silent for `timeout` or hangs up."""

    def __init__(self, address: Address, timeout: float) -> None:
        self._socket = socket.create_connection(address, timeout)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._input = self._socket.makefile("rb")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._input.close()
        self._socket.close()

    def send(self, *commands: Command) -> None:
        lines = []
        for command in commands:
            lines.append(f"*{len(command)}\r\n")
            lines.extend(f"${len(word)}\r\n{word}\r\n" for word in map(str, command))
        self._socket.sendall("".join(lines).encode("ascii"))

    def receive(self) -> Reply:
        line = self._input.readline()
        if not line.endswith(b"\r\n"):
            raise ConnectionError("closed")
        marker, text = line[:1], line[1:-2].decode()
        match marker:
            case b"+":
                return text
            case b"-":
                return Error(text)
            case b":":
                return int(text)
            case b"$" | b"*" if text == "-1":
                return None
            case b"*":
                return [self.receive() for _ in range(int(text))]
            case b"$":
                body = self._input.read(int(text) + 2)
                if len(body) < int(text) + 2:
                    raise ConnectionError("closed")
                return body[:-2].decode()
        raise ValueError(f"not a reply: {line!r}")

    def call(self, *command: str | int) -> Reply:
        self.send(command)
        return self.receive()


def ask(address: Address, *command: str | int, timeout: float = 2.0) -> Reply:
    """One command on a connection of its own. No answer reads as an error."""
    try:
        with Connection(address, timeout) as connection:
            return connection.call(*command)
    except OSError as error:
        return Error(f"UNANSWERED {error}")


def info_fields(reply: Reply) -> dict[str, str]:
    lines = reply.splitlines() if isinstance(reply, str) else []
    return dict(line.split(":", 1) for line in lines if ":" in line)
