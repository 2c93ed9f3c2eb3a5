"""The far end of a centre's POCSAG link."""

import socket
import threading
import time
from contextlib import suppress

from kopis.protocols.audio import from_pcm
from kopis.protocols.pocsag import Decoder


class Transmitter:
    """A TCP audio port on loopback that keeps what it is sent. It is dead until `switch_on`."""

    def __init__(self, region="CZ063"):
        self._listener = socket.socket()
        self._listener.bind(("127.0.0.1", 0))
        self._sockets = [self._listener]
        self.pcm = bytearray()
        self.first_audio_at = None
        audio = f"tcp://127.0.0.1:{self._listener.getsockname()[1]}"
        self.link = f'[[pocsag]]\nregion = "{region}"\nnetwork_id = {region[-2:]}\naudio = "{audio}"\n'

    @property
    def pages(self):
        decoder, pcm = Decoder(numeric=False), bytes(self.pcm)
        return decoder.feed(from_pcm(pcm[: len(pcm) // 2 * 2])) + decoder.flush()

    def switch_on(self):
        self._listener.listen()
        threading.Thread(target=self._serve, daemon=True).start()
        return self

    def switch_off(self):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _serve(self):
        with suppress(OSError):
            while True:
                self._sockets.append(centre := self._listener.accept()[0])
                with suppress(ConnectionError):
                    while pcm := centre.recv(65536):
                        self.first_audio_at = self.first_audio_at or time.monotonic()
                        self.pcm += pcm
