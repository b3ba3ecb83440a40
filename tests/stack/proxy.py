"""A loopback port in front of a Unix socket, which can fall silent as a network does."""

import socket
from contextlib import suppress
from threading import Thread


class Proxy:
    """It refuses connections until `open`."""

    def __init__(self, target):
        self._target = str(target)
        self._listener = socket.socket()
        self._listener.bind(("127.0.0.1", 0))
        self._sockets = [self._listener]
        self._silenced = set()
        self.port = self._listener.getsockname()[1]
        self.silences_new = False

    def open(self):
        self._listener.listen()
        Thread(target=self._accept, daemon=True).start()

    def silence(self):
        """The present connections stay open, and never carry anything again."""
        self._silenced.update(self._sockets)

    def close(self):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                ends = (self._listener.accept()[0], socket.socket(socket.AF_UNIX))
                self._sockets += ends
                if self.silences_new:
                    self._silenced.update(ends)
                ends[1].connect(self._target)
                for pair in (ends, ends[::-1]):
                    Thread(target=self._carry, args=pair, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                if source not in self._silenced:
                    sink.sendall(data)
        if source not in self._silenced:
            with suppress(OSError):
                sink.shutdown(socket.SHUT_RDWR)
            source.close()
