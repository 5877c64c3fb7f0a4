"""A station in a temporary folder, run by commands, on a thread, or as a real process."""

import csv
import hashlib
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import httpx

from scarwatch.daemon.config import load_config
from scarwatch.daemon.service.loop import Service
from scarwatch.state import ledger

from . import scenes
from .outside import eventually, free_port

SCARWATCH = str(Path(sys.executable).with_name("scarwatch"))
AGENCY = '[[agency]]\nname = "a"\nurl = "agency"\n'


class Clock:
    """A wall clock that runs, and that a test can step."""

    def __init__(self, moment):
        self.set(moment)

    def set(self, moment):
        self._offset = datetime.fromisoformat(moment).replace(tzinfo=UTC).timestamp() - time.time()

    def __call__(self):
        return time.time() + self._offset


def hashes(folder):
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {str(p.relative_to(folder)): hashlib.sha256(p.read_bytes()).hexdigest() for p in files}


class TestStation:
    __test__ = False

    def __init__(self, folder, cli, settings="", **keys):
        self.folder, self._cli, self.port = folder, cli, free_port()
        self.drop, self.products, self.state = (folder / n for n in ("drop", "products", "state"))
        self.inbox, self.config = folder / "inbox", folder / "station.toml"
        self.drop.mkdir(parents=True)
        self.configure(settings, **keys)

    def configure(self, settings="", **keys):
        keys = {"drop": "drop", "state": "state", "products": "products"} | keys
        lines = [f"{key} = {json.dumps(value, default=str)}" for key, value in keys.items()]
        watch = "" if "[watch]" in settings else "[watch]\nsettle_seconds = 0.1\nscan_seconds = 0.3"
        listen = f'[http]\nlisten = "127.0.0.1:{self.port}"'
        self.config.write_text("\n".join(["[station]", *lines, watch, listen, settings]))

    def command(self, *arguments, code=0):
        return self._cli(*arguments, "-c", self.config, code=code)

    def process(self, *arguments, code=0):
        return self.command("process", *arguments, code=code)

    def feed(self, *numbers, flags=()):
        return self.process(*(scenes.mosaic(self.inbox, number) for number in numbers), *flags)

    def arrive(self, number, stack=None, suffix=""):
        """A mosaic lands whole in the drop folder."""
        staged = scenes.mosaic(self.inbox, number, stack, suffix)
        return staged.replace(self.drop / staged.name)

    def status(self):
        return json.loads(self.command("status", "--json").out)

    def daily(self, number):
        return self.products / "daily" / str(scenes.day(number))

    def summary(self, number):
        return json.loads((self.daily(number) / "summary.json").read_text())

    def rows(self, number):
        with (self.daily(number) / "hotspots.csv").open() as file:
            return list(csv.DictReader(file))

    def fires(self, number):
        features = json.loads((self.daily(number) / "fires.geojson").read_text())["features"]
        return [feature["properties"] for feature in features]

    def published(self, number, revision=1):
        path = self.daily(number) / "summary.json"
        eventually(lambda: path.exists() and self.summary(number)["revision"] >= revision)
        return self.summary(number)

    def query(self, sql):
        with ledger.visiting(self.state) as state:
            return state.rows(sql)

    def meaning(self):
        """The state and the products, less what tells of their history: revisions and names."""
        found = dict(
            self.query("SELECT owner || name, blob FROM layers WHERE owner NOT LIKE 'product/%'")
        )
        for folder in sorted((self.products / "daily").iterdir()):
            summary = json.loads((folder / "summary.json").read_text())
            for key in ("revision", "renamed_fires"):
                summary.pop(key, None)
            found[folder.name] = [
                summary,
                (folder / "hotspots.csv").read_text(),
                json.loads((folder / "fires.geojson").read_text())["features"],
                [scenes.read(folder / name).tobytes() for name in ("hotspots.tif", "scars.tif")],
            ]
        return found

    def get(self, path):
        return httpx.get(f"http://127.0.0.1:{self.port}{path}", timeout=60)

    def metric(self, name):
        lines = self.get("/metrics").text.splitlines()
        values = [
            line.rpartition(" ")[2] for line in lines if line.startswith(f"scarwatch_{name} ")
        ]
        return float(values[0]) if values else None

    def _is_ready(self):
        try:
            return self.get("/readyz").status_code == 200
        except httpx.TransportError:
            return False

    @contextmanager
    def serving(self, clock=time.time):
        """The service on a thread of this process."""
        service = Service(self.config, clock)
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(service.run)
            try:
                eventually(lambda: running.done() or self._is_ready())
                assert not running.done(), running.result()
                eventually(lambda: self.query("SELECT 1 FROM meta WHERE key = 'began'"))
                yield service
            finally:
                service.stop()
            running.result()

    @contextmanager
    def running(self, **environment):
        """The real process. It must end cleanly on SIGTERM, unless the test has killed it."""
        with (self.folder / "log").open("a") as log:
            command = [SCARWATCH, "run", "-c", self.config]
            process = subprocess.Popen(command, stderr=log, env=os.environ | environment)
        try:
            eventually(lambda: process.poll() is not None or self._is_ready())
            assert process.poll() is None, self.log()
            yield process
            if process.poll() is None:
                process.send_signal(signal.SIGTERM)
                assert process.wait(90) == 0
        finally:
            process.kill()
            process.wait()

    def log(self):
        lines = (self.folder / "log").read_text().splitlines(keepends=True)
        return [json.loads(line) for line in lines if line.endswith("\n")]

    def settings(self):
        return load_config(self.config)
