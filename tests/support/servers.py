"""Debian's Kannel and Dovecot, on loopback alone."""

import os
import pwd
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.support.commands import free_port, wait_until
from tests.support.outside import program


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def _running(name, *arguments, port, log):
    with log.open("a") as output:
        process = subprocess.Popen([program(name, "/usr/sbin"), *arguments], stdout=output, stderr=output)
    try:
        wait_until(lambda: process.poll() is not None or _is_listening(port))
        assert process.poll() is None, log.read_text()
        yield
    finally:
        process.terminate() if name == "dovecot" else process.kill()
        process.wait()


@contextmanager
def kannel(folder, smsc, send_port, texts_to):
    """It binds to the test's SMS centre. `texts_to` is Kopis's address for incoming texts."""
    box_port = free_port()
    (settings := folder / "kannel.conf").write_text(f"""
group = core
admin-port = {free_port()}
admin-interface = 127.0.0.1
admin-password = made-up
smsbox-port = {box_port}
smsbox-interface = 127.0.0.1

group = smsc
smsc = smpp
smsc-id = operator
host = 127.0.0.1
port = {smsc.port}
transceiver-mode = true
smsc-username = kannel
smsc-password = made-up
system-type = ""

group = smsbox
bearerbox-host = 127.0.0.1
sendsms-port = {send_port}
sendsms-interface = 127.0.0.1
mo-recode = true

group = sendsms-user
username = kopis
password = "made up&secret"
max-messages = 10
concatenation = true

group = sms-service
keyword = default
catch-all = true
max-messages = 0
get-url = "{texts_to}?from=%p&text=%a"
""")
    with ExitStack() as boxes:
        for name, port in (("bearerbox", box_port), ("smsbox", send_port)):
            boxes.enter_context(_running(name, settings, port=port, log=folder / f"{name}.log"))
        yield


@contextmanager
def dovecot(port, password):
    """Any user logs in with this password. It will not serve mail as root, so its folder is its own."""
    user = pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o777)
        own = (
            ""
            if os.geteuid() == 0
            else f"default_internal_user = {user.pw_name}\ndefault_login_user = {user.pw_name}"
        )
        (settings := folder / "dovecot.conf").write_text(f"""
{own}
base_dir = {folder}/run
state_dir = {folder}/state
log_path = /dev/stderr
listen = 127.0.0.1
protocols = imap
ssl = no
first_valid_uid = 1
mail_location = maildir:{folder}/mail
passdb {{
  driver = static
  args = password={password}
}}
userdb {{
  driver = static
  args = uid={user.pw_uid} gid={user.pw_gid} home={folder}
}}
service anvil {{
  chroot =
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = {port}
  }}
}}
""")
        with _running("dovecot", "-F", "-c", settings, port=port, log=folder / "log"):
            yield
