"""Parts of the embedded engine, in cases that are hard to bring about from outside."""

from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA256
from OpenSSL import SSL

from kopis.media._dtls import Dtls, Identity
from kopis.media._far_end import FarEnd
from kopis.media._mixing import mix
from kopis.protocols.webrtc import Offer
from tests.support.commands import wait_until

TOLD, SAME_HOST, ELSEWHERE = ("192.0.2.1", 4000), ("192.0.2.1", 4002), ("198.51.100.1", 5000)


def frames(*levels):
    return [np.full(160, level, "<i2").tobytes() for level in levels]


def test_loud_voices_are_clipped_and_nobody_hears_their_own():
    wholes, heard = mix(played=frames(1, 0), spoken=frames(30000, 7, 20000, 10000), rooms=[0, 1, 0, 0])
    assert wholes == b"".join(frames(32767, 7))
    assert heard == b"".join(frames(30001, 0, 32767, 32767))


@pytest.fixture
def far():
    far = FarEnd()
    far.tell(*TOLD)
    return far


def test_the_address_in_the_sdp_ousts_one_that_came_first(far):
    assert (far.admits(ELSEWHERE, now=0), far.target) == (True, ELSEWHERE)
    assert (far.admits(SAME_HOST, now=0), far.target) == (True, TOLD)
    assert [far.admits(source, now=0) for source in (TOLD, SAME_HOST, ELSEWHERE)] == [True, False, False]


def test_after_a_silence_only_the_same_host_may_change_its_port(far):
    far.admits(TOLD, now=0)
    assert [far.admits(source, now=60) for source in (ELSEWHERE, SAME_HOST)] == [False, True]


def test_a_refresh_keeps_the_source_and_a_transfer_drops_it_for_two_seconds(far):
    far.admits(ELSEWHERE, now=0)
    far.tell(*TOLD)
    assert far.target == ELSEWHERE
    far.tell(*SAME_HOST)
    assert (far.admits(ELSEWHERE, now=1), far.target) == (False, SAME_HOST)
    assert (far.admits(ELSEWHERE, now=3), far.target) == (True, ELSEWHERE)  # nobody else has come


@pytest.mark.parametrize("told", [("0.0.0.0", 4000), ("192.0.2.1", 0), ("phone.example", 4000)])
def test_nothing_is_sent_to_what_is_no_address(far, told):
    far.tell(*told)
    assert far.target is None


def test_the_handshake_survives_the_loss_of_each_of_our_flights():
    def flight(answers):
        for datagram in answers:
            browser.bio_write(datagram)
        with suppress(SSL.WantReadError):
            browser.do_handshake()
        return browser.bio_read(2**16)

    key, context = ec.generate_private_key(ec.SECP256R1()), SSL.Context(SSL.DTLS_CLIENT_METHOD)
    name, now = x509.Name([]), datetime.now(UTC)
    certificate = x509.CertificateBuilder(name, name, key.public_key(), 1, now, now).sign(key, SHA256())
    context.use_certificate(certificate)
    context.use_privatekey(key)
    context.set_tlsext_use_srtp(b"SRTP_AES128_CM_SHA1_80")
    browser = SSL.Connection(context)
    browser.set_connect_state()
    engine = Dtls(
        Identity(), Offer((), 0, "sendrecv", True, "a", "sha256", certificate.fingerprint(SHA256()))
    )

    assert engine.receive(flight([]))
    assert engine.receive(flight(wait_until(engine.tick)))
    wait_until(browser.DTLSv1_handle_timeout)
    for datagram in engine.receive(browser.bio_read(2**16)):
        browser.bio_write(datagram)
    browser.do_handshake()
    assert engine.inward

    browser.shutdown()
    engine.receive(browser.bio_read(2**16))
    assert not engine.outward
