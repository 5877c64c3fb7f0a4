"""Delivery to S3 or a compatible store."""

import base64
import hashlib
from contextlib import closing, suppress
from urllib.parse import unquote, urlsplit

import boto3
import botocore.config
from botocore.exceptions import ClientError

from ..config import Config
from ..config.agencies import Agency
from ..products.stac import media_type
from .package import MANIFEST, Package


def send(package: Package, agency: Agency, config: Config) -> None:
    url, seconds = urlsplit(agency.url), config.delivery.timeout_seconds
    client = boto3.Session().client(
        "s3",
        endpoint_url=agency.endpoint,
        region_name=agency.s3_region,
        aws_access_key_id=agency.access_key.read() if agency.access_key else None,
        aws_secret_access_key=agency.secret_key.read() if agency.secret_key else None,
        verify=str(agency.ca_file) if agency.ca_file else None,
        config=botocore.config.Config(
            connect_timeout=seconds,
            read_timeout=seconds,
            retries={"total_max_attempts": 1},  # the outbox does the retrying
            request_checksum_calculation="when_required",  # which compatible stores accept
        ),
    )
    prefix = f"{unquote(url.path).strip('/')}/{package.folder}".lstrip("/")
    with closing(client):
        if package.summary.revision > 1:
            # No manifest may vouch for a mixture of revisions; a write-only bucket refuses this.
            with suppress(ClientError):
                client.delete_object(Bucket=url.netloc, Key=f"{prefix}/{MANIFEST}")
        for name, content in package.files.items():
            kind, md5 = media_type(name), hashlib.md5(content, usedforsecurity=False).digest()
            client.put_object(
                Bucket=url.netloc,
                Key=f"{prefix}/{name}",
                Body=content,
                ContentType=f"{kind}; charset=utf-8" if kind.startswith("text/") else kind,
                ContentMD5=base64.b64encode(md5).decode(),  # which Object Lock requires
            )
