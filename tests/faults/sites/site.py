"""One place with the files of deploy/ installed. Only addresses, paths and the made-up values are replaced.

systemd does not run here. A service is started by the command, environment and user that its unit names.
"""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from tests.faults.sites.network import OUTSIDE, Machine
from tests.support.outside import ROOT

SHIPPED = ROOT / "deploy"
_DEBIANS_UNITS = Path("/lib/systemd/system")
_PATHS = re.compile(r"(?<![\w/])/(etc|var)/")
_NEW_KEY = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 30"
# The head of Debian's nginx.conf, which includes the shipped file.
_NGINX = """user www-data; worker_processes auto; daemon off; pid /var/nginx.pid;
events { worker_connections 768; }
http {
    log_format timed '$time_iso8601 $request_method $request_uri $status $request_time $upstream_addr';
    access_log /var/access.log timed;
    include /etc/nginx/conf.d/*.conf;
}"""


class CommandFailed(Exception):
    pass


def make_authority(folder):
    _shell(f"{_NEW_KEY} -subj /CN=rig -keyout ca.key -out ca.pem", folder)


class Site:
    def __init__(self, name, address, folder):
        self.name, self.address, self.root = name, address, folder / name
        self.machine = None if address == OUTSIDE else Machine(address)
        self.services = {}
        for path in ("/var/lib/kopis", "/var/backups"):
            self.path(path).mkdir(parents=True)
        names = f"-subj /CN={name} -addext subjectAltName=IP:{address} -addext basicConstraints=CA:FALSE"
        _shell(f"{_NEW_KEY} {names} -CA ../ca.pem -CAkey ../ca.key -keyout key.pem -out site.pem", self.root)
        self._give_certificates("/etc/kopis/tls", "root")

    def path(self, absolute):
        return self.root / absolute.lstrip("/")

    def localised(self, text):
        text = _PATHS.sub(rf"{self.root}/\1/", text).replace(
            "/opt/kopis/bin", str(Path(sys.executable).parent)
        )
        values = {"THIS-NAME": self.name, "THIS-ADDRESS": self.address, "kopis.example": OUTSIDE}
        return re.sub("|".join(values), lambda found: values[found[0]], text)

    def install(self, text, target):
        self.path(target).parent.mkdir(parents=True, exist_ok=True)
        self.path(target).write_text(self.localised(text))

    def install_database(self):
        self.install((SHIPPED / "cluster/etcd.env").read_text(), "/etc/default/etcd")
        self.install((SHIPPED / "cluster/patroni.yml").read_text(), "/etc/patroni/config.yml")
        self._give_certificates("/etc/etcd/tls", "etcd")
        self._give_certificates("/etc/patroni/tls", "postgres")
        folders = {
            "/var/lib/etcd": "etcd",
            "/var/lib/postgresql": "postgres",
            "/var/run/postgresql": "postgres",
        }
        for folder, owner in folders.items():
            self.path(folder).mkdir(parents=True)
            shutil.chown(self.path(folder), owner)

    def start_nginx(self):
        self.install((SHIPPED / "nginx/kopis.conf").read_text(), "/etc/nginx/conf.d/kopis.conf")
        self.install(_NGINX, "/etc/nginx/nginx.conf")
        shutil.copy(self.root / "site.pem", self.path("/etc/kopis/tls/chain.pem"))
        self._spawn("nginx", ["nginx", "-e", "stderr", "-c", self.path("/etc/nginx/nginx.conf")], {})

    def start(self, service):
        """Kopis's own run as root, who alone may read this checkout."""
        is_shipped = (unit := SHIPPED / f"systemd/{service}.service").exists()
        text = (unit if is_shipped else _DEBIANS_UNITS / unit.name).read_text()
        text = self.localised(text.replace("%p", service).replace("%%", "%").replace("$$", "$"))

        def values(key, within=text):
            return re.findall(f"^{key}=-?(.*)", within, re.MULTILINE)

        environment = dict(line.split("=", 1) for line in values("Environment"))
        for file in filter(Path.exists, map(Path, values("EnvironmentFile"))):
            environment |= re.findall(r"^(\w+)=\"?([^\"\n]*)", file.read_text(), re.MULTILINE)
        for step in values("ExecStartPre"):
            _shell(step.removeprefix("+").replace("-o kopis -g kopis", ""), self.root)
        [command], [user] = values("ExecStart"), values("User")
        words = shlex.split(command.replace("$DAEMON_ARGS", ""))
        become = [] if is_shipped else ["setpriv", f"--reuid={user}", f"--regid={user}", "--init-groups"]
        return self._spawn(service, [*become, *words], environment)

    def stop(self, service):
        (process := self.services.pop(service)).send_signal(signal.SIGTERM)
        process.wait(60)

    def power_off(self):
        self.machine.power_off()
        self.machine = None
        while self.services:
            self.services.popitem()[1].wait()

    def power_on(self):
        self.machine = Machine(self.address)

    def type(self, lines):
        """Runs lines of the manual, as root would at this site. Returns what the last has printed."""
        printed = ""
        for line in self.localised(lines).replace("\\\n", "").splitlines():
            match line.split():
                case ["systemctl", ("start" | "restart") as verb, *services]:
                    for service in services:
                        if verb == "restart":
                            self.stop(service)
                        self.start(service)
                case _:
                    printed = _shell(line, self.root, self.machine.enter)
        return printed

    def _spawn(self, service, command, environment):
        with (self.root / f"{service}.log").open("a") as log:
            self.services[service] = subprocess.Popen(
                [*(self.machine.enter if self.machine else []), *command],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self.root,
                start_new_session=True,
                env={"PATH": os.defpath + ":/usr/sbin", "LANG": "C.UTF-8"} | environment,
            )
        return self.services[service]

    def _give_certificates(self, folder, owner):
        self.path(folder).mkdir(parents=True)
        for file in (self.root.parent / "ca.pem", self.root / "site.pem", self.root / "key.pem"):
            shutil.chown(shutil.copy(file, self.path(folder)), owner)


def _shell(line, folder, enter=()):
    options = {"cwd": folder, "env": {"PATH": os.defpath + ":/usr/sbin"}, "timeout": 120}
    done = subprocess.run([*enter, "sh", "-c", line], capture_output=True, text=True, **options)
    if done.returncode:
        raise CommandFailed(f"{line}\n{done.stdout}{done.stderr}")
    return done.stdout
