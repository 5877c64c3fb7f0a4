"""Delivery over SFTP, to a host whose key is known."""

import io
import threading
from contextlib import suppress
from pathlib import PurePosixPath
from urllib.parse import unquote, urlsplit

import paramiko

from ..config import Config
from ..config.agencies import Agency
from ..errors import DeliveryError
from .package import MANIFEST, Package

_TIMEOUTS = ("timeout", "banner_timeout", "auth_timeout", "channel_timeout")


def send(package: Package, agency: Agency, config: Config) -> None:
    url, seconds = urlsplit(agency.url), config.delivery.timeout_seconds
    with paramiko.SSHClient() as client:
        client.load_system_host_keys(str(agency.known_hosts) if agency.known_hosts else None)
        try:
            client.connect(
                url.hostname,
                url.port or 22,
                unquote(url.username) if url.username else None,
                password=agency.password.read() if agency.password else None,
                pkey=_private_key(agency),
                allow_agent=False,
                look_for_keys=False,
                **dict.fromkeys(_TIMEOUTS, seconds),
            )
        except paramiko.SSHException as error:
            if isinstance(error, paramiko.BadHostKeyException) or "known_hosts" in str(error):
                raise DeliveryError(
                    "the server's host key is unknown or has changed, so nothing was sent. Confirm "
                    "the key with the agency, and put it in the `known_hosts` file"
                ) from None
            raise
        # paramiko would wait for ever on a server that logs us in and then falls silent.
        alarm = threading.Timer(seconds, client.close)
        alarm.start()
        try:
            sftp = client.open_sftp()
        finally:
            alarm.cancel()
        sftp.get_channel().settimeout(seconds)
        _upload(sftp, PurePosixPath(unquote(url.path), package.folder), package.files)


def _private_key(agency: Agency) -> paramiko.PKey | None:
    if agency.private_key is None:
        return None
    for kind in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
        with suppress(paramiko.SSHException, ValueError):
            return kind.from_private_key(io.StringIO(agency.private_key.read()))
    raise DeliveryError("`private_key` is not an Ed25519, ECDSA or RSA key without a passphrase")


def _upload(sftp: paramiko.SFTPClient, folder: PurePosixPath, files: dict[str, bytes]) -> None:
    for level in (*reversed(folder.parents), folder):
        try:
            sftp.stat(str(level))
        except FileNotFoundError:
            sftp.mkdir(str(level))
    for name, content in files.items():
        sftp.putfo(io.BytesIO(content), str(folder / f".{name}.partial"))
    with suppress(FileNotFoundError):  # no manifest may vouch for a mixture of revisions
        sftp.remove(str(folder / MANIFEST))
    for name in files:
        partial, final = str(folder / f".{name}.partial"), str(folder / name)
        try:
            sftp.posix_rename(partial, final)
        except TimeoutError:
            raise
        except OSError:  # the server lacks OpenSSH's extension, and plain rename will not replace
            with suppress(FileNotFoundError):
                sftp.remove(final)
            sftp.rename(partial, final)
