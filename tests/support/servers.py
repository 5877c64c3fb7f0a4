"""Real servers on loopback, which a test can stop and start again on the same port."""

import asyncio
import email.policy
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import asyncssh
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult


@contextmanager
def http_server(port):
    """Set `status` and `headers` to change its answer; a status of None never answers."""
    seen = SimpleNamespace(status=200, headers={}, requests=[], closing=threading.Event())

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body, status = self.rfile.read(int(self.headers["Content-Length"])), seen.status
            seen.requests.append(SimpleNamespace(headers=self.headers, body=body, status=status))
            if status is None:
                seen.closing.wait(120)
                return
            self.send_response(status)
            for name, value in {"Content-Length": "0", **seen.headers}.items():
                self.send_header(name, value)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield seen
        finally:
            seen.closing.set()
            server.shutdown()


@contextmanager
def smtp_server(port, ca_file, password, tls=True):
    authority, context, messages = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(ca_file)

    class Mailbox:
        async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
            message = email.message_from_bytes(envelope.content, policy=email.policy.default)
            messages.append(SimpleNamespace(to=envelope.rcpt_tos, message=message))
            return "250 OK"

    def check(*login):
        return AuthResult(success=login[-1].password == password.encode(), handled=False)

    options = (
        {"tls_context": context, "require_starttls": True, "auth_required": True} if tls else {}
    )
    controller = Controller(
        Mailbox(), "127.0.0.1", port, server_hostname="localhost", authenticator=check,
        ready_timeout=60, **options,
    )  # fmt: skip
    controller.start()
    try:
        yield messages
    finally:
        controller.stop()


@contextmanager
def ssh_server(port, root, known_hosts, password):
    """SFTP rooted at `root`. It gives a private key that it accepts, and the renames so far."""
    host_key, user_key = (asyncssh.generate_private_key("ssh-ed25519") for _ in range(2))
    known_hosts.write_text(f"[127.0.0.1]:{port} {host_key.export_public_key().decode()}")
    root.mkdir(exist_ok=True)
    seen = SimpleNamespace(key=user_key.export_private_key().decode(), renames=[])

    class Login(asyncssh.SSHServer):
        def password_auth_supported(self):
            return True

        def validate_password(self, _user, given):
            return given == password

    class Files(asyncssh.SFTPServer):
        def posix_rename(self, old, new):
            seen.renames.append(new.decode())
            return super().posix_rename(old, new)

    async def listen():
        return await asyncssh.listen(
            "127.0.0.1", port, server_host_keys=[host_key], server_factory=Login, gss_host=None,
            authorized_client_keys=asyncssh.import_authorized_keys(user_key.export_public_key().decode()),
            sftp_factory=lambda channel: Files(channel, chroot=bytes(root)),
        )  # fmt: skip

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(listen())
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        yield seen
    finally:
        loop.call_soon_threadsafe(server.close)
        loop.call_soon_threadsafe(loop.call_later, 0.1, loop.stop)
        thread.join()
        loop.close()


@contextmanager
def s3_server(port):
    """moto, with an empty bucket called "maps". It gives a client."""
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", port, verbose=False)
    server.start()
    try:
        client = boto3.client(
            "s3", "us-east-1", endpoint_url=f"http://127.0.0.1:{port}",
            aws_access_key_id="dummy", aws_secret_access_key="dummy",
        )  # fmt: skip
        client.create_bucket(Bucket="maps")
        yield client
    finally:
        server.stop()
