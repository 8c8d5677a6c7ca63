"""The real `gearwatch` process."""

import json
import re
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

COMMAND = [sys.executable, "-m", "gearwatch.daemon"]

_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def gearwatch(*arguments, **options):
    """Run a command to its end. No command may ever show a traceback."""
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=180, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def status_of(config):
    done = gearwatch("status", "--json", "-c", config)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def wait_for(condition, what, timeout_s=120):
    """The first true value of a condition. The timeout only keeps a broken test from hanging."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def fetch(url, method="GET"):
    """The status code and the text of a request to a server of the test's own."""
    try:
        with _direct.open(urllib.request.Request(url, method=method), timeout=60) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read().decode()


class Daemon:
    """`gearwatch run` or `gearwatch demo` on a free loopback port, as a context manager."""

    def __init__(self, *arguments, command=COMMAND, **options):
        self._command = [*command, *map(str, arguments), "--listen", "127.0.0.1:0"]
        self._options = options

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "log")
        with self._log.open("w") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, **self._options)
        try:
            self.address = self.wait_for_log(r"Listening on http://([^/]+)/")[1]
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._folder.cleanup()

    @property
    def log(self):
        return self._log.read_text()

    def wait_for(self, condition, what):
        def alive_and_true():
            value = condition()
            assert value or self.process.poll() is None, self.log
            return value

        return wait_for(alive_and_true, what)

    def wait_for_log(self, pattern):
        return self.wait_for(lambda: re.search(pattern, self.log), f"{pattern} in the log")

    def wait_until_ready(self):
        self.wait_for(lambda: self.get("/-/ready")[0] == 200, "/-/ready")
        return self

    def get(self, path, method="GET"):
        return fetch(f"http://{self.address}{path}", method)

    def status(self):
        return json.loads(self.get("/api/status")[1])

    def metric(self, name, **labels):
        """The value of the one series with these labels, or None."""
        values = [
            sample.value
            for family in text_string_to_metric_families(self.get("/metrics")[1])
            for sample in family.samples
            if sample.name == name and labels.items() <= sample.labels.items()
        ]
        assert len(values) <= 1, values
        return values[0] if values else None
