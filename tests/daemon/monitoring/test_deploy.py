"""The files in deploy/ and systemd/, checked by the programs that read them."""

import json
import re
import subprocess
import time
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta

import yaml

from support import scenes
from support.outside import ROOT, eventually, free_port, program
from support.servers import http_server
from support.stations import SCARWATCH

DEPLOY = ROOT / "deploy"
RULES = yaml.safe_load((DEPLOY / "prometheus/rules.yml").read_text())["groups"][0]["rules"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_the_rules_pass_their_tests_and_the_configurations_load():
    run(program("promtool"), "test", "rules", DEPLOY / "prometheus/rules_test.yml")
    run(program("promtool"), "check", "config", DEPLOY / "prometheus/prometheus.yml")
    run(program("amtool"), "check-config", DEPLOY / "alertmanager.yml")


def test_each_alert_has_a_firing_case_a_quiet_case_and_a_runbook_entry():
    tests = yaml.safe_load((DEPLOY / "prometheus/rules_test.yml").read_text())["tests"]
    cases = {
        (c["alertname"], bool(c["exp_alerts"])) for test in tests for c in test["alert_rule_test"]
    }
    assert cases == {(rule["alert"], fires) for rule in RULES for fires in (True, False)}
    headings = re.findall(r"^## (\w+)", (ROOT / "docs/runbook.md").read_text(), re.MULTILINE)
    assert headings == [rule["alert"] for rule in RULES]


def test_the_metrics_are_well_named_and_are_those_that_rules_dashboard_and_docs_use(new_station):
    station = new_station(settings='[[agency]]\nname = "a"\nurl = "out"')
    station.feed(2)
    with station.serving():
        text = station.get("/metrics").text
    served = set(re.findall(r"^# TYPE (\w+)", text, re.MULTILINE))
    assert all(name.startswith("scarwatch_") for name in served)
    panels = json.loads((DEPLOY / "grafana-dashboard.json").read_text())["panels"]
    used = " ".join(entry["expr"] for entry in (*RULES, *(p["targets"][0] for p in panels)))
    assert set(re.findall(r"scarwatch_\w+", used)) <= served
    manual = (ROOT / "docs/operations.md").read_text()
    assert [n for n in served if "_process_" not in n and f"`{n[10:]}" not in manual] == []
    run(program("promtool"), "check", "metrics", input=text)


@contextmanager
def background(log, *command):
    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as process:
        try:
            yield
        finally:
            process.kill()


def test_a_withheld_mosaic_alerts_a_receiver_and_its_arrival_resolves_it(new_station, tmp_path):
    prometheus, alertmanager = program("prometheus"), program("prometheus-alertmanager")
    ports = {name: free_port() for name in ("prometheus", "alertmanager", "receiver")}
    station = new_station(
        settings='[season]\nstart = "01-01"\nend = "12-31"\n'
        '[passes]\nschedule = "s.xml"\ngrace_minutes = 0'
    )
    (station.folder / "s.xml").write_text("<acquisition-schedule/>")
    # The shipped files, with only their ports and waiting times changed.
    for name in ("prometheus/prometheus.yml", "prometheus/rules.yml", "alertmanager.yml"):
        text = re.sub(r"(_interval|group_wait): (30s|5m)", r"\1: 1s", (DEPLOY / name).read_text())
        for old, new in (
            (8750, station.port),
            (9093, ports["alertmanager"]),
            (5001, ports["receiver"]),
        ):
            text = text.replace(f"127.0.0.1:{old}", f"127.0.0.1:{new}")
        (tmp_path / name.rpartition("/")[2]).write_text(text)

    with ExitStack() as stack:
        receiver = stack.enter_context(http_server(ports["receiver"]))
        for name, command in {
            "alertmanager": [
                alertmanager,
                "--cluster.listen-address=",
                f"--storage.path={tmp_path}/a",
            ],
            "prometheus": [prometheus, f"--storage.tsdb.path={tmp_path}/p"],
        }.items():
            options = (
                f"--config.file={tmp_path}/{name}.yml",
                f"--web.listen-address=127.0.0.1:{ports[name]}",
            )
            stack.enter_context(background(tmp_path / f"{name}.log", *command, *options))
        stack.enter_context(station.serving())

        def heard():
            alerts = [
                a for request in receiver.requests for a in json.loads(request.body)["alerts"]
            ]
            return [
                a["status"] for a in alerts if a["labels"]["alertname"] == "ScarwatchMissedPass"
            ]

        start = datetime.fromtimestamp(time.time(), UTC) + timedelta(seconds=2)
        when = f"{start:%Y-%m-%d-%H:%M:%S}"
        entry = f'<pass satellite="NOAA 19" start-time="{when}" end-time="{when}"/>'
        (station.folder / "s.xml").write_text(
            f"<acquisition-schedule>{entry}</acquisition-schedule>"
        )
        assert eventually(heard) == ["firing"]
        scenes.write(station.drop / f"noaa19_{start:%Y%m%dT%H%M%S}.tif", scenes.bands())
        eventually(lambda: heard()[-1] == "resolved")
    assert station.status()["passes"]["late"] == 1


def test_the_unit_is_valid_and_well_confined(tmp_path):
    analyze, unit = program("systemd-analyze"), tmp_path / "scarwatch.service"
    text = (ROOT / "systemd/scarwatch.service").read_text()
    unit.write_text(text.replace("/opt/scarwatch/bin/scarwatch", SCARWATCH))
    assert run(analyze, "verify", unit) == ""
    report = run(analyze, "security", "--offline=true", unit)
    assert float(re.search(r"Overall exposure level .*: ([\d.]+)", report)[1]) <= 2.5
