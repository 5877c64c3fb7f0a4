"""Delivery over SFTP, to a host whose key is known. The account needs only to make folders, and
to write and rename files."""

import asyncio
from collections.abc import Awaitable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import TypeVar
from urllib.parse import unquote, urlsplit

import asyncssh

from ..config import Config
from ..config.agencies import Agency
from ..errors import DeliveryError
from ..text import decode
from .package import MANIFEST, Package

T = TypeVar("T")
_CHUNK = 1 << 17  # bytes that must be taken within one timeout


class RefusedError(DeliveryError):
    """The server answered, and would not do it."""


def send(package: Package, agency: Agency, config: Config) -> None:
    asyncio.run(_send(package, agency, config.delivery.timeout_seconds))


async def _step(what: str, work: Awaitable[T], seconds: float) -> T:
    try:
        return await asyncio.wait_for(work, seconds)
    except TimeoutError:
        raise DeliveryError(f"timed out after {seconds:g} s, trying to {what}") from None
    except asyncssh.HostKeyNotVerifiable:
        raise DeliveryError(
            "the server's host key is unknown or has changed, so nothing was sent. Confirm the "
            "key with the agency, and put it in the `known_hosts` file"
        ) from None
    except (asyncssh.Error, OSError) as error:
        lost = isinstance(error, asyncssh.SFTPConnectionLost | asyncssh.SFTPNoConnection)
        fault = (
            RefusedError if isinstance(error, asyncssh.SFTPError) and not lost else DeliveryError
        )
        raise fault(f"could not {what}: {error}") from None


async def _send(package: Package, agency: Agency, seconds: float) -> None:
    url = urlsplit(agency.url)
    connecting = asyncssh.connect(
        url.hostname or "",
        url.port or 22,
        username=unquote(url.username) if url.username else (),
        password=agency.password.read() if agency.password else None,
        client_keys=_private_keys(agency),
        known_hosts=_known_hosts(agency),
        config=None,
        agent_path=None,
        gss_host=None,
        x509_trusted_certs=None,
    )
    connection = await _step(f"log in to {url.hostname}", connecting, seconds)
    try:
        sftp = await _step("start SFTP", connection.start_sftp_client(), seconds)
        folder = PurePosixPath(unquote(url.path), package.folder)
        await _Upload(sftp, seconds).put(folder, package.files)
        connection.close()
    finally:
        connection.abort()  # a polite end would wait on a peer that has stopped reading


def _known_hosts(agency: Agency) -> asyncssh.SSHKnownHosts:
    path, known = agency.known_hosts or Path.home() / ".ssh/known_hosts", asyncssh.SSHKnownHosts()
    try:
        text, _ = decode(path.read_bytes())
    except OSError as error:
        raise DeliveryError(
            f"{path} cannot be read ({error.strerror}), so the server's host key is unknown. Put "
            "the key in a file, and name it as `known_hosts`"
        ) from None
    for line in text.splitlines():
        with suppress(ValueError):  # as OpenSSH does, pass over a damaged line
            known.load(line)
    return known


def _private_keys(agency: Agency) -> list[asyncssh.SSHKey] | None:
    if agency.private_key is None:
        return None
    try:
        return [asyncssh.import_private_key(agency.private_key.read())]
    except ValueError as error:
        raise DeliveryError(
            f"`private_key` is not an OpenSSH, PEM or PKCS#8 key without a passphrase ({error})"
        ) from None


class _Upload:
    def __init__(self, sftp: asyncssh.SFTPClient, seconds: float) -> None:
        self._sftp, self._seconds = sftp, seconds

    async def _do(self, what: str, work: Awaitable[T]) -> T:
        return await _step(what, work, self._seconds)

    async def _refusal(self, what: str, work: Awaitable[object]) -> str:
        """Why the server would not do something that may be needless; or nothing."""
        try:
            await self._do(what, work)
        except RefusedError as error:
            return str(error)
        return ""

    async def put(self, folder: PurePosixPath, files: dict[str, bytes]) -> None:
        # Nothing is looked at first, which an upload-only account may not do.
        for level in map(str, (*reversed(folder.parents[:-1]), folder)):
            unmade = await self._refusal(f"make the folder {level}", self._sftp.mkdir(level))
        try:
            for name, content in files.items():
                await self._write(str(folder / f".{name}.partial"), content)
        except RefusedError as error:
            raise DeliveryError(
                f"{error}; before that, {unmade}" if unmade else str(error)
            ) from None
        manifest = str(folder / MANIFEST)  # none may vouch for a mixture of revisions
        await self._refusal(f"remove {manifest}", self._sftp.remove(manifest))
        for name in files:
            await self._rename(str(folder / f".{name}.partial"), str(folder / name))

    async def _write(self, path: str, content: bytes) -> None:
        file = await self._do(f"create {path}", self._sftp.open(path, "wb"))
        for start in range(0, len(content), _CHUNK):
            await self._do(f"write {path}", file.write(content[start : start + _CHUNK], start))
        await self._do(f"close {path}", file.close())

    async def _rename(self, partial: str, final: str) -> None:
        what = f"rename {partial} to {final}"
        if await self._refusal(what, self._sftp.posix_rename(partial, final)):
            # The server lacks OpenSSH's extension, and a plain rename will not replace a file.
            kept = await self._refusal(f"remove {final}", self._sftp.remove(final))
            if refused := await self._refusal(what, self._sftp.rename(partial, final)):
                raise DeliveryError(f"{refused}; before that, {kept}" if kept else refused)
