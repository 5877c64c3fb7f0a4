"""The unit that deploy/install writes for each version of systemd."""

import subprocess

from support.outside import ROOT


def test_an_older_systemd_gets_each_secret_by_name_and_nothing_else_changes(tmp_path):
    for name in ("alberta", "smtp.key", "odd %name"):
        (tmp_path / name).touch()
    old, new = (
        subprocess.run([ROOT / "deploy/write-unit", v, tmp_path], capture_output=True, text=True)
        for v in ("249", "251")
    )
    assert new.stdout == (ROOT / "systemd/scarwatch.service").read_text()
    assert set(old.stdout.splitlines()) ^ set(new.stdout.splitlines()) == {
        "LoadCredential=secrets:/etc/scarwatch/secrets",
        "LoadCredential=secrets_alberta:/etc/scarwatch/secrets/alberta",
        "LoadCredential=secrets_smtp.key:/etc/scarwatch/secrets/smtp.key",
    }
    assert "odd %name is left out" in old.stderr
