"""Delivery as one signed HTTP POST."""

import base64
import hmac
import json
import ssl
from urllib.parse import unquote, urlsplit

import httpx

from ..clock import retry_after
from ..config import Config
from ..config.agencies import Agency
from ..errors import DeliveryError
from ..records.plain import plain
from .package import MANIFEST, Package


def send(package: Package, agency: Agency, config: Config) -> None:
    files = {n: base64.b64encode(c).decode() for n, c in package.files.items() if n != MANIFEST}
    whole = package.files.get("summary.json") or package.files.get("alert.json")  # a test has none
    summary = json.loads(whole) if whole else plain(package.summary)
    manifest = json.loads(package.files[MANIFEST])
    body = json.dumps({"manifest": manifest, "summary": summary, "files": files}).encode()
    headers = {"Content-Type": "application/json", "Idempotency-Key": package.key}
    if agency.secret:
        signature = hmac.new(agency.secret.read().encode(), body, "sha256").hexdigest()
        headers["X-Scarwatch-Signature"] = f"sha256={signature}"
    user = urlsplit(agency.url).username
    login = (unquote(user), agency.password.read()) if user and agency.password else None
    # Streamed so that the answer's body, which may be endless or echo a secret, is never read.
    with httpx.stream(
        "POST",
        agency.url,
        content=body,
        headers=headers,
        auth=login,
        timeout=config.delivery.timeout_seconds,
        verify=ssl.create_default_context(cafile=agency.ca_file),
    ) as response:
        if not response.is_success:
            advice = "; redirects are not followed, so correct the url" * response.is_redirect
            raise DeliveryError(
                f"the server answered HTTP {response.status_code}{advice}",
                retry_after(response.headers.get("Retry-After", "")),
            )
