"""The real Prometheus and Alertmanager, and a webhook, each on a free loopback port."""

import json
import re
import shlex
import shutil
import subprocess
import threading
import urllib.parse
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import yaml

from tests.support.process import COMMAND, fetch, wait_for
from tests.support.shared import CHECKOUT

DEPLOY = CHECKOUT / "deploy"


def needs(program, package):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is missing: install Debian's {package}")


needs_prometheus = needs("promtool", "prometheus")
needs_alertmanager = needs("prometheus-alertmanager", "prometheus-alertmanager")


def shipped(name):
    return yaml.safe_load((DEPLOY / name).read_text())


def promtool(*arguments):
    done = subprocess.run(["promtool", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def follow_manual(heading, config, folder, address=None):
    """Run the commands of a section of docs/history.md on the Prometheus in a folder, short of restarting it."""
    commands = re.search(rf"## {heading}\n.*?```sh\n(.*?)```", (CHECKOUT / "docs/history.md").read_text(), re.DOTALL)[1]
    commands = commands.replace("/var/lib/prometheus/metrics2", str(folder / "data"))
    commands = commands.replace("127.0.0.1:9090", address or "")
    stand_ins = f"""gearwatch() {{ {shlex.join(COMMAND)} "$@" -c {shlex.quote(str(config))}; }}
        chown() {{ :; }}; systemctl() {{ :; }}; export no_proxy=127.0.0.1
    """
    (folder / "data").mkdir(parents=True, exist_ok=True)
    done = subprocess.run(["bash", "-c", stand_ins + commands], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@contextmanager
def _server(program, folder, settings, *flags):
    folder.mkdir(exist_ok=True)
    config, log = folder / "settings.yml", folder / "log"
    config.write_text(yaml.safe_dump(settings))
    with log.open("w") as file:
        command = [program, f"--config.file={config}", "--web.listen-address=127.0.0.1:0", *flags]
        process = subprocess.Popen(command, stdout=file, stderr=file)

    def listening():
        assert process.poll() is None, log.read_text()
        return re.search(r'"Listening on".* address=(127.0.0.1:\d+)', log.read_text())

    try:
        address = wait_for(listening, program)[1]
        wait_for(lambda: fetch(f"http://{address}/-/ready")[0] == 200, f"{program} to be ready")
        yield address
    finally:
        process.kill()
        process.wait()


class Prometheus:
    def __init__(self, address):
        self.address = address

    def get(self, route, **parameters):
        code, text = fetch(f"http://{self.address}/api/v1/{route}?{urllib.parse.urlencode(parameters)}")
        assert code == 200, (parameters, text)
        return json.loads(text)["data"]

    def values(self, query, label, **parameters):
        """An instant query's values, by one of their labels."""
        result = self.get("query", query=query, **parameters)["result"]
        return {series["metric"].get(label): float(series["value"][1]) for series in result}


@contextmanager
def prometheus(folder, name, targets, *flags, alertmanager=None, **more):
    """Run a shipped settings file, with other addresses and with intervals of a second. Its data is in folder/data."""
    settings = shipped(name) | more
    settings["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    rules = [path for pattern in settings["rule_files"] for path in (DEPLOY / name).parent.glob(pattern)]
    groups = [group | {"interval": "1s"} for path in rules for group in shipped(path)["groups"]]
    folder.mkdir(exist_ok=True)
    (folder / "rules.yml").write_text(yaml.safe_dump({"groups": groups}))
    settings["rule_files"] = ["rules.yml"]
    settings["alerting"]["alertmanagers"][0]["static_configs"] = [{"targets": [alertmanager] if alertmanager else []}]
    settings["scrape_configs"][0] |= {"static_configs": [{"targets": targets}], "scrape_timeout": "1s"}
    storage = [f"--storage.tsdb.path={folder / 'data'}", "--storage.tsdb.retention.time=30y"]
    with _server("prometheus", folder, settings, *storage, *flags) as address:
        yield Prometheus(address)


def alertmanager(folder, webhook_url):
    """Run the shipped example, with a webhook and without its waits."""
    settings = shipped("alertmanager/alertmanager.yml")
    settings["route"] |= {"group_wait": "1s", "group_interval": "1s"}
    settings["receivers"][0]["webhook_configs"] = [{"url": webhook_url, "send_resolved": False}]
    return _server("prometheus-alertmanager", folder, settings, f"--storage.path={folder}", "--cluster.listen-address=")


@contextmanager
def webhook():
    """Gives its URL, and the list that the alerts arrive in."""
    alerts = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            alerts.extend(json.loads(self.rfile.read(int(self.headers["Content-Length"])))["alerts"])
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", alerts
        finally:
            server.shutdown()
