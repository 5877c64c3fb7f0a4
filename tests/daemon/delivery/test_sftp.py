import os

import asyncssh
import pytest

from scarwatch.daemon.errors import DeliveryError
from support.agencies import FROM_ENV, SECRET, agency
from support.outside import free_port, program
from support.servers import ssh_server, stalling_relay

LOOKING = "stat,lstat,fstat,read,opendir,readdir,realpath,remove,setstat,fsetstat"


def sftp(port, path="/in", login=f"password = {FROM_ENV}"):
    return agency("sftp", f"sftp://me@127.0.0.1:{port}{path}", 'known_hosts = "known"', login)


@pytest.fixture
def serve(station):
    def on(port, denied=None):
        command = denied and [program("/usr/lib/openssh/sftp-server"), "-P", denied]
        return ssh_server(port, station.folder / "root", station.folder / "known", SECRET, command)

    return on


def test_an_upload_only_account_on_openssh_gets_a_product_and_its_revision(send, serve, station):
    with serve(port := free_port(), LOOKING):
        for content in (b"first", b"second" * 50_000):
            send(sftp(port, station.folder / "root/in"), {"a.txt": content, "empty.txt": b""})
    folder = station.folder / "root/in/test/t"
    assert {path.name for path in folder.iterdir()} == {"a.txt", "empty.txt", "manifest.json"}
    assert (folder / "a.txt").read_bytes() == content


@pytest.mark.parametrize(
    ("denied", "said"),
    [
        ("mkdir", "could not make the folder .*/in/test/t: Permission denied"),
        ("write", r"could not write .*/t/\.bulletin\.txt\.partial: Permission denied"),
        ("rename,posix-rename", r"could not rename .* to .*/t/bulletin\.txt: Permission denied"),
    ],
)
def test_a_refusal_names_the_operation_and_the_path(send, serve, station, denied, said):
    with serve(port := free_port(), denied), pytest.raises(DeliveryError, match=said):
        send(sftp(port, station.folder / "root/in"))


def test_a_server_with_only_the_plain_rename_gets_revisions(send, serve, station):
    with serve(port := free_port(), "posix-rename"):
        for content in (b"first", b"second"):
            send(sftp(port, station.folder / "root"), {"a.txt": content})
    assert (station.folder / "root/test/t/a.txt").read_bytes() == b"second"


def test_a_peer_that_stops_reading_is_given_up_on(send, serve, station):
    port, near = free_port(), free_port()
    with serve(port) as server, stalling_relay(near, port, after=300_000):
        (station.folder / "known").write_text(f"* {server.host}")
        with pytest.raises(DeliveryError, match=r"timed out after 2 s, trying to write /in/"):
            send("[delivery]\ntimeout_seconds = 2\n" + sftp(near), {"a.tif": os.urandom(20 << 20)})


def test_known_hosts_is_read_as_openssh_reads_it(send, serve, station):
    other = asyncssh.generate_private_key("ssh-ed25519").export_public_key().decode()
    known = station.folder / "known"
    with serve(port := free_port()) as server:
        host = f"[127.0.0.1]:{port}"
        for text in (
            f"{host} {other}{host} {server.host}",
            f"{host} {server.host}{host} {other}",
            f"@cert-authority *.example.org {other}damaged\n# note\n{host} {server.host}",
            f"@cert-authority {host} {server.authority}",
            f"[127.0.0.?]:* {server.host}",
            f"\ufeff{host} {server.host}".replace("\n", "\r\n"),
        ):
            known.write_text(text)
            send(sftp(port))
        sent = len(server.renames)
        for text in (
            f"{host} {other}",
            f"@cert-authority {host} {other}",
            f"{host} {server.host}@revoked * {server.host}",
            f"*,!{host},!127.0.0.1 {server.host}",
        ):
            known.write_text(text)
            with pytest.raises(DeliveryError, match="host key is unknown or has changed"):
                send(sftp(port))
    assert len(server.renames) == sent == 12


def test_a_pkcs8_key_is_taken_and_a_locked_one_is_explained(send, serve, station):
    with serve(port := free_port()) as server:
        key, path = asyncssh.import_private_key(server.key), station.folder / "key"
        settings = sftp(port, login='private_key = { file = "key" }')
        key.write_private_key(path, "pkcs8-pem")
        send(settings)
        key.write_private_key(path, "pkcs8-pem", "locked")
        with pytest.raises(DeliveryError, match="without a passphrase"):
            send(settings)
    assert len(server.renames) == 2
