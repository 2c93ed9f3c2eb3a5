"""A radio at the far end of an audio port. Its tones are made from the standards' tables, not by Kopis."""

import socket

import numpy as np

RATE = 22050
_STANDARDS = {
    "zvei1": (0.07, [2400, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000, 2200, 2800, 810, 970, 885, 2600]),
    "eea": (0.04, [1981, 1124, 1197, 1275, 1358, 1446, 1540, 1640, 1747, 1860, 1055, 930, 2400, 991, 2110]),
}


def tones(code, standard="zvei1"):
    seconds, table = _STANDARDS[standard]
    symbols = ""
    for symbol in code:
        symbols += "E" if symbols[-1:] == symbol else symbol
    hertz = np.repeat([table[int(symbol, 16)] for symbol in symbols], round(seconds * RATE))
    return 0.4 * np.sin(2 * np.pi * np.cumsum(hertz) / RATE)


def pause(seconds):
    return np.zeros(round(seconds * RATE))


def pcm(*pieces):
    return (np.concatenate(pieces).clip(-1, 1) * 32767).astype("<i2").tobytes()


class FarRadio:
    def __init__(self, standard="zvei1"):
        self.standard = standard
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.settimeout(60)
        self.line = None

    def link(self, more=""):
        audio = f"tcp://127.0.0.1:{self._server.getsockname()[1]}"
        return f'[[radio]]\nregion = "CZ063"\nstandard = "{self.standard}"\naudio = "{audio}"\n{more}\n'

    def accept(self):
        self.line = self._server.accept()[0]
        self.line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.line.settimeout(60)

    def send(self, *codes, gap=0.0):
        self.line.sendall(
            pcm(*(piece for code in codes for piece in (tones(code, self.standard), pause(gap))))
        )

    def close(self):
        for end in filter(None, (self.line, self._server)):
            end.close()
