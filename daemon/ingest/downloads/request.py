"""One request, bounded in size and in time, whose errors never show the key."""

import asyncio
import re
import ssl
from urllib.parse import quote, urlsplit

from ...clock import retry_after
from ...config.downloads import Download
from ...errors import ScarwatchError
from ...geo.files.forms import opening_words
from ...readers.tables.providers import MOST_TABLE_BYTES
from ...text import decode

_ERROR_BYTES = 1 << 14  # of an error page, which is enough to quote


class DownloadError(ScarwatchError):
    """`retry_after` is the seconds that the server asks us to wait."""

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class Requester:
    def __init__(self, download: Download) -> None:
        self._download = download
        self._key = download.key.read().strip() if download.key else ""
        # A user may have written the key into the URL after all.
        area, query = download.firms_area, urlsplit(download.url).query
        secrets = [self._key, area["key"] if area else "", *re.findall(r"=([^&]{12,})", query)]
        forms = {form for secret in secrets if secret for form in (secret, quote(secret, safe=""))}
        self._secrets = sorted(forms, key=len, reverse=True)

    def without_key(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "{key}")
        return text

    def quoted(self, body: bytes) -> str:
        """The key goes first, lest the text be cut in the middle of it."""
        text = self.without_key(decode(body[:_ERROR_BYTES], "replace")[0])
        return f'"{self.without_key(opening_words(text))}"'

    def get(self, url: str) -> bytes:
        import httpx

        try:
            return asyncio.run(self._get(url.replace("{key}", quote(self._key, safe=""))))
        except TimeoutError:
            raise DownloadError(
                f"no whole answer came within {self._download.timeout_seconds:g} s. Check the "
                "network, or raise `timeout_seconds`"
            ) from None
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            cause = self.without_key(f"{type(error).__name__}: {error}")
            raise DownloadError(
                f"the request failed ({cause}). Check the url and the network"
            ) from None

    async def _get(self, url: str) -> bytes:
        """Asynchronous for the sake of one timeout on the whole, which a trickle cannot put off."""
        import httpx

        trust = ssl.create_default_context(cafile=self._download.ca_file)
        async with (
            asyncio.timeout(self._download.timeout_seconds),
            httpx.AsyncClient(verify=trust, timeout=None) as client,
            client.stream("GET", url, headers={"Accept-Encoding": "gzip"}) as response,
        ):
            good, body = response.status_code == 200, bytearray()
            most = MOST_TABLE_BYTES if good else _ERROR_BYTES
            async for chunk in response.aiter_bytes():
                body += chunk
                if len(body) > most:
                    break
        if not good:
            said = f", {self.quoted(bytes(body))}" if body else ""
            advice = "; redirects are not followed, so correct the url" * response.is_redirect
            raise DownloadError(
                f"the server answered HTTP {response.status_code}{said}{advice}",
                retry_after(response.headers.get("Retry-After", "")) or 0,
            )
        if len(body) > most:
            raise DownloadError(f"the answer is over {most >> 20} MB. Ask for a smaller area")
        return bytes(body)
