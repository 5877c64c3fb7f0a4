"""Host names, the settings of [http], and the documented proxy."""

import base64
import hashlib
import re
import socket
import ssl
import subprocess

import httpx
import pydantic
import pytest
import trustme

from scarwatch.daemon.config.http import HttpSettings
from scarwatch.daemon.web.guards import content_policy, host_refusal
from support.outside import ROOT, eventually, free_port, program
from support.pages import page_of

_NGINX = """
daemon off; master_process off; pid {folder}/pid; error_log stderr;
events {{}}
http {{
    access_log off;
    client_body_temp_path {folder}/t; proxy_temp_path {folder}/t; fastcgi_temp_path {folder}/t;
    uwsgi_temp_path {folder}/t; scgi_temp_path {folder}/t;
    server {{
        listen 127.0.0.1:{port} ssl;
        ssl_certificate {folder}/tls.pem; ssl_certificate_key {folder}/tls.pem;
        {recipe}
    }}
}}
"""


@pytest.mark.parametrize(
    ("settings", "answered", "refused"),
    [
        (
            {},
            ["127.0.0.1:8750", "LocalHost:9", "localhost.", "[::1]:8750", "192.0.2.7", None],
            ["other.example", "127.0.0.1.other.example", "localhost@other.example", "", "a@[::1]"],
        ),
        ({"listen": "[::1]:1"}, ["[::1]:1"], ["other.example"]),
        ({"listen": "localhost:1"}, ["localhost"], ["other.example"]),
        ({"public_url": "https://Fires.example:8443/x"}, ["fires.example"], ["example"]),
        ({"hosts": ["bränd.example:80"]}, ["xn--brnd-moa.example"], ["other.example"]),
        ({"hosts": ["*"]}, ["other.example"], []),
        ({"listen": "0.0.0.0:1"}, ["station.example"], []),
        ({"listen": "0.0.0.0:1", "hosts": ["station"]}, ["station:1"], ["other.example"]),
    ],
)
def test_only_the_stations_own_names_are_answered(settings, answered, refused):
    http = HttpSettings(**settings)
    assert [host for host in answered + refused if host_refusal(host, http)] == refused


def test_a_foreign_host_is_told_the_remedy_and_nothing_else(station):
    station.feed(0)
    with page_of(station) as url:
        for path in ("", "api/status", "metrics", "products/daily/latest/map.png", "nothing"):
            answer = httpx.get(url + path, headers={"Host": "other.example"})
            assert answer.status_code == 403
            assert answer.headers["Content-Type"].startswith("text/plain")
            assert "'other.example'" in answer.text and "`hosts` under [http]" in answer.text


@pytest.mark.parametrize(
    "settings",
    [
        {"hosts": ["https://fires.example/"]},
        {"hosts": ["*.example"]},
        {"public_url": "fires.example"},
        {"public_url": "https://user:password@fires.example/"},
        {"tile_url": "https://tiles.example/1/2/3.png"},
        {"tile_url": "https://tiles.example/{z}/{x}/{y}.png?key={key}"},
        {"tile_url": "https://tiles.example;script-src/{z}/{x}/{y}.png"},
    ],
)
def test_mistaken_settings_are_refused(settings):
    with pytest.raises(pydantic.ValidationError, match=next(iter(settings))):
        HttpSettings(**settings)


def test_only_the_tile_server_is_added_to_the_policy():
    policy = content_policy(
        HttpSettings(tile_url="https://{s}.tiles.example:8/{z}/{x}/{y}.png?k=1")
    )
    assert policy.replace(" https://*.tiles.example:8", "") == content_policy(HttpSettings())
    assert "data: https://*.tiles.example:8;" in policy


@pytest.mark.system
def test_the_documented_nginx_recipe_works(station, tmp_path, request):
    station.feed(2)
    authority, trust, port = trustme.CA(), ssl.create_default_context(), free_port()
    authority.configure_trust(trust)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        tmp_path / "tls.pem"
    )
    hashed = base64.b64encode(hashlib.sha1(b"made up").digest()).decode()
    (tmp_path / "scarwatch.htpasswd").write_text(f"duty:{{SHA}}{hashed}\n")
    (recipe,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/page.md").read_text(), re.S)
    recipe = recipe.replace("/etc/nginx", str(tmp_path)).replace("8750", str(station.port))
    (tmp_path / "nginx.conf").write_text(_NGINX.format(folder=tmp_path, port=port, recipe=recipe))
    command = program("nginx"), "-e", "stderr", "-c", tmp_path / "nginx.conf"

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    root, named = f"https://127.0.0.1:{port}", {"Host": "fires.example"}
    nginx = subprocess.Popen(command)
    request.addfinalizer(lambda: (nginx.kill(), nginx.wait()))
    with (
        page_of(station),
        httpx.Client(base_url=root, verify=trust, headers=named, auth=("duty", "made up")) as duty,
    ):
        eventually(lambda: listening() or nginx.poll())
        assert duty.get("/fires/", auth=None).status_code == 401
        assert duty.get("/fires").headers["Location"].endswith("/fires/")
        linked = re.findall(r'(?:src|href)="(?!data:)([^"]+)"', duty.get("/fires/").text)
        assert len(linked) == 4
        for path in (*linked, "api/status", "api/days/latest/map", "xyz/latest/image/0/0/0.png"):
            assert duty.get(f"/fires/{path}").status_code == 200, path
        part = duty.get("/fires/products/daily/latest/hotspots.tif", headers={"Range": "bytes=0-1"})
        assert (part.status_code, part.content) == (206, b"II")
