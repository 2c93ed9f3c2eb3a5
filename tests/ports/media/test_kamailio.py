"""The shipped proxy, between a trunk and two nodes that answer everything with 200."""

import itertools
import re
import socket
import threading
from contextlib import ExitStack, suppress

import pytest

from tests.support.commands import wait_until
from tests.support.engines import kamailio

BODY = b"--part\r\n\r\n\x03\x24\x00\x00\xff" + bytes(20000) + b"\r\n--part--\r\n"
_numbers = itertools.count()


class Peer:
    def __init__(self, host):
        self.udp = socket.socket(type=socket.SOCK_DGRAM)
        self.udp.bind((host, 0))
        self.udp.settimeout(0.05)
        self.address = self.udp.getsockname()
        self.uri = "sip:112@{}:{}".format(*self.address)
        self.is_alive, self._is_open, self.heard = True, True, []
        self._thread = threading.Thread(target=self._listen)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._is_open = False
        self._thread.join()
        self.udp.close()

    def request(self, method, uri, *, headers="", body=b"", is_in_dialog=False, transport="UDP"):
        """Gives its Call-ID and its bytes."""
        call = f"call-{next(_numbers)}-"
        text = f"""{method} {uri} SIP/2.0
Via: SIP/2.0/{transport} {self.address[0]}:{self.address[1]};branch=z9hG4bK{call}
From: <sip:601000002@trunk.example>;tag=a
To: <{uri}>{";tag=b" * is_in_dialog}
Call-ID: {call}
CSeq: 1 {method}
Max-Forwards: 70
{headers}Content-Length: {len(body)}

"""
        return call.encode(), text.replace("\n", "\r\n").encode() + body

    def ask(self, proxy, *arguments, **options):
        """Gives the Call-ID and the final status."""
        call, data = self.request(*arguments, **options)
        self.udp.sendto(data, proxy)
        final = wait_until(lambda: [each for each in self.about(call) if re.match(rb"SIP/2.0 [2-6]", each)])
        return call, int(final[0][8:11])

    def about(self, call):
        return [data for data in self.heard[:] if call in data]

    def _listen(self):
        while self._is_open:
            with suppress(TimeoutError):
                data, source = self.udp.recvfrom(2**16)
                if not self.is_alive:
                    continue
                self.heard.append(data)
                if not data.startswith((b"SIP/", b"ACK")):
                    copied = re.findall(rb"(?m)^(?:Via|From|To|Call-ID|CSeq|Record-Route): .*\n", data)
                    self.udp.sendto(
                        b"SIP/2.0 200 OK\r\n%bContent-Length: 0\r\n\r\n" % b"".join(copied), source
                    )


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    with ExitStack() as stack:
        *nodes, trunk, stranger = (stack.enter_context(Peer(f"127.0.0.{last}")) for last in (1, 1, 2, 3))
        folder, addresses = tmp_path_factory.mktemp("kamailio"), [node.address for node in nodes]
        yield stack.enter_context(kamailio(folder, addresses, [trunk.address])), nodes, trunk, stranger


def test_a_long_emergency_call_over_tcp_reaches_a_node_intact_and_record_routed(network):
    proxy, nodes, trunk, _ = network
    call, data = trunk.request("INVITE", "urn:service:sos.ecall.manual", body=BODY, transport="TCP")
    with socket.create_connection(proxy, source_address=(trunk.address[0], 0)) as line:
        line.sendall(data)
        invite = wait_until(lambda: [each for node in nodes for each in node.about(call)])[0]
    assert invite.startswith(b"INVITE urn:service:sos.ecall.manual SIP/2.0\r\n")
    assert invite.endswith(BODY)
    assert b"Record-Route: <sip:%b:%d;" % (proxy[0].encode(), proxy[1]) in invite


def test_a_stranger_is_refused_and_a_trunk_reaches_nobody_but_a_node(network):
    proxy, nodes, trunk, stranger = network
    call, status = stranger.ask(proxy, "INVITE", "urn:service:sos")
    assert (status, [node.about(call) for node in nodes]) == (403, [[], []])
    for is_in_dialog in (False, True):
        route = f"Route: <{stranger.uri};lr>\n"
        call, status = trunk.ask(proxy, "MESSAGE", stranger.uri, headers=route, is_in_dialog=is_in_dialog)
        assert (status, stranger.about(call)) == (200, [])


def test_a_node_calls_out_by_the_trunk(network):
    proxy, nodes, trunk, stranger = network
    for uri in ("sip:155@{}:{}".format(*proxy), trunk.uri, stranger.uri, "tel:155"):
        call, status = nodes[0].ask(proxy, "INVITE", uri)
        assert (status, bool(trunk.about(call)), stranger.about(call)) == (200, True, []), uri


def test_a_dialog_keeps_to_its_node_and_the_other_takes_all_while_that_is_dead(network):
    proxy, nodes, trunk, _ = network
    options = {"headers": "Route: <sip:{}:{};lr>\n".format(*proxy), "is_in_dialog": True}
    for node in nodes * 3:
        wait_until(lambda node=node: node.about(trunk.ask(proxy, "INFO", node.uri, **options)[0]))

    dead, living = nodes
    dead.is_alive = False
    requests = [trunk.request("BYE", dead.uri, **options)]
    requests += [trunk.request("INVITE", "urn:service:sos") for _ in range(8)]
    for _, data in requests:
        trunk.udp.sendto(data, proxy)
    wait_until(lambda: all(living.about(call) for call, _ in requests), 20)

    # Soon nothing is even tried at a dead node.
    living.is_alive = False
    wait_until(lambda: trunk.ask(proxy, "INVITE", "urn:service:sos")[1] == 503, 30)

    dead.is_alive = living.is_alive = True
    wait_until(lambda: dead.about(trunk.ask(proxy, "INVITE", "urn:service:sos")[0]))
