"""The receiver of layer 1. It needs NumPy, so it is imported only where there is an audio port."""

from collections.abc import AsyncIterator

from kopis.ports.audio import AudioPort
from kopis.protocols.pocsag import Decoder, Page


async def pages_on(audio: AudioPort) -> AsyncIterator[Page]:
    """Every page on the channel, until the port is closed. One receiver can feed many controllers."""
    decoder = Decoder(numeric=False, prompt=True)
    async for samples in audio.listen():
        for page in decoder.feed(samples):
            yield page
