import json

import pytest

from scarwatch.daemon.config import load_config
from scarwatch.daemon.errors import ConfigError
from support import scenes

MINIMAL = '[station]\ndrop = "drop"\nstate = "state"\nproducts = "products"\n'
AGENCY = '[[agency]]\nname = "a"\n'


def load(tmp_path, text):
    (tmp_path / "station.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_config(tmp_path / "station.toml")


def test_three_keys_are_enough_and_paths_are_relative_to_the_file(tmp_path):
    config = load(tmp_path, MINIMAL + AGENCY + 'url = "../out"')
    assert config.station.drop == tmp_path / "drop"
    assert config.agency[0].url == str(tmp_path.parent / "out")
    assert (config.scars.method, config.season.method) == ("robust", "published")


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ('landcovr = "x"', "unknown key `station.landcovr`. Did you mean `station.landcover`"),
        ("[sesaon]", "Did you mean `season`"),
        ('listen = "x"', "Did you mean `http.listen`"),
        ("[rules.cfda]\nhot_t = 3", "Did you mean `rules.cfda.hot_t3`"),
        ("[input.channels.T3]\nscal = 3", "Did you mean `input.channels.T3.scale`"),
        (AGENCY + 'url = "x"\nregoin = "y"', r"`agency\[1\].regoin`. Did you mean `agency.region`"),
        ("[rules.cfda]\nbright_r2 = 22", "not percent"),
        ('[season]\nstart = "13-01"', "season.start.*04-01"),
        ('[season]\npost_fire = "12-01"', "between"),
        ('[scars]\nmethod = "best"', "'robust' or 'published'"),
        ('timezone = "Mars/Olympus"', "no time zone"),
        ("[passes]\ndeadline = 18", "time of day"),
        ('landcover = "C:\\temp\\new.tif"', "forward slashes"),
        (AGENCY + 'url = "ftp://example.org"', "starts with one of"),
        (AGENCY + 'url = "drop/out"', "a folder of its own"),
        (AGENCY + 'url = "x"\n' + AGENCY + 'url = "y"', "two agencies"),
        ('[input]\npattern = "{channel"', "input.pattern"),
        ("nonsense", "not valid TOML"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(tmp_path, extra, message):
    with pytest.raises(ConfigError, match=f"station.toml: .*{message}"):
        load(tmp_path, MINIMAL + extra)


@pytest.mark.parametrize(
    "keys",
    ['url = "sftp://me:hunter2@example.org/"', 'url = "https://example.org"\nsecret = "hunter2"'],
)
def test_a_secret_in_the_file_is_refused_and_not_repeated(tmp_path, keys):
    with pytest.raises(ConfigError, match="may not hold") as refusal:
        load(tmp_path, MINIMAL + AGENCY + keys)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_file_saved_on_windows_is_read(tmp_path, encoding):
    text = (MINIMAL + 'name = "Québec"\n').replace("\n", "\r\n")
    assert load(tmp_path, text.encode(encoding)).station.name == "Québec"


def test_a_legacy_code_page_is_accepted_only_where_it_cannot_matter(tmp_path):
    assert load(tmp_path, f"# Québec\n{MINIMAL}".encode("cp1252")).station.name == "Scarwatch"
    with pytest.raises(ConfigError, match="Save it as UTF-8"):
        load(tmp_path, f'{MINIMAL}name = "Québec"'.encode("cp1252"))


def test_bad_usage_and_configuration_exit_with_2(cli, station, tmp_path):
    assert "scarwatch init" in cli("status", "-c", tmp_path / "none.toml", code=2).err
    assert "--out" in cli("detect", "x", code=2).err
    station.configure(landcover="gone.tif")
    assert "gone.tif" in station.process(scenes.mosaic(tmp_path, 0), code=2).err


def test_status_answers_before_the_first_start_and_writes_nothing(station):
    assert "No day is mapped yet" in station.command("status").out
    assert not station.state.exists()


@pytest.mark.parametrize("kind", ["mosaic", "channels", "table"])
def test_init_writes_a_station_that_takes_its_own_samples(cli, tmp_path, kind):
    stack = scenes.bands((scenes.SPOT, scenes.FLAME))
    samples = {
        "mosaic": lambda: [scenes.mosaic(tmp_path, 0, stack)],
        "channels": lambda: [
            scenes.write(tmp_path / f"ch{n + 1}_20190601.tif", stack[n]) for n in range(5)
        ],
        "table": lambda: [scenes.firms(tmp_path / "f.csv", *((0, 5, c) for c in range(9)))],
    }[kind]()
    cli("init", tmp_path / "new", "--from", *samples)
    cli("process", "-c", tmp_path / "new/station.toml", *samples)
    summary = json.loads((tmp_path / "new/products/daily/2019-06-01/summary.json").read_text())
    assert summary["hotspots"] == 9
    assert "left alone" in cli("init", tmp_path / "new", "--from", *samples, code=2).err
