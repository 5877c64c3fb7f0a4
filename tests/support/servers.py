"""Real servers on loopback, which a test can stop and start again on the same port."""

import asyncio
import email.policy
import select
import socket
import ssl
import subprocess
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
            request = {"path": self.path, "headers": self.headers, "body": body, "status": status}
            seen.requests.append(SimpleNamespace(**request))
            if status is None:
                seen.closing.wait(120)
                return
            self.send_response(status)
            for name, value in {"Content-Length": "0", **seen.headers}.items():
                self.send_header(name, value)
            self.end_headers()

        do_PUT = do_POST  # noqa: N815

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield seen
        finally:
            seen.closing.set()
            server.shutdown()


class Inbox(list):
    """The letters so far. `answers` has the replies to addresses that are not simply taken."""

    largest, pause = float("inf"), 0

    def __init__(self):
        self.answers, self.asked = {}, []

    async def handle_RCPT(self, _server, _session, envelope, address, _options):  # noqa: N802
        self.asked.append(address)
        envelope.rcpt_tos += [] if address in self.answers else [address]
        return self.answers.get(address, "250 OK")

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        if len(envelope.content) > self.largest:
            return "552 5.3.4 Message too big"
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.append(SimpleNamespace(to=envelope.rcpt_tos, message=message, raw=envelope.content))
        await asyncio.sleep(self.pause)
        return "250 OK"


@contextmanager
def smtp_server(port, ca_file=None, password=None, tls=True, **options):
    """`tls` is True for STARTTLS, "first" for TLS from the first byte, or False."""
    authority, context, inbox = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), Inbox()
    authority.issue_cert("127.0.0.1").configure_cert(context)
    if ca_file:
        authority.cert_pem.write_to_path(ca_file)

    def check(*login):
        return AuthResult(success=login[-1].password == password.encode(), handled=False)

    if tls == "first":
        options |= {"ssl_context": context, "auth_require_tls": False}
    elif tls:
        options |= {"tls_context": context, "require_starttls": True}
        options |= {"auth_required": bool(password)}
    options |= {"server_hostname": "localhost", "authenticator": check, "ready_timeout": 60}
    controller = Controller(inbox, "127.0.0.1", port, **options)
    controller.start()
    try:
        yield inbox
    finally:
        controller.stop()


@contextmanager
def ssh_server(port, root, known_hosts, password, program=None):
    """SFTP rooted at `root`, or else served by the command `program`. It gives a private key that
    it accepts, its own key, the authority that signed that, and the renames so far."""
    keys = [asyncssh.generate_private_key("ssh-ed25519") for _ in range(3)]
    host_key, user_key, authority = keys
    host, user, signer = (key.export_public_key().decode() for key in keys)
    certificate = authority.generate_host_certificate(host_key, "test", principals=["127.0.0.1"])
    known_hosts.write_text(f"[127.0.0.1]:{port} {host}")
    root.mkdir(exist_ok=True)
    seen = SimpleNamespace(key=user_key.export_private_key().decode(), renames=[])
    seen.host, seen.authority, children = host, signer, []

    class Login(asyncssh.SSHServer):
        def password_auth_supported(self):
            return True

        def validate_password(self, _user, given):
            return given == password

    class Files(asyncssh.SFTPServer):
        def posix_rename(self, old, new):
            seen.renames.append(new.decode())
            return super().posix_rename(old, new)

    class Piped(asyncssh.SSHServerSession):
        def connection_made(self, channel):
            self.channel = channel

        def subsystem_requested(self, _name):
            self.child = subprocess.Popen(program, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            children.append(self.child)
            loop.add_reader(self.child.stdout, self.answer)
            return True

        def answer(self):
            self.channel.write(self.child.stdout.read(1 << 16))

        def data_received(self, data, _kind):
            self.child.stdin.write(data)

        def connection_lost(self, _error):
            loop.remove_reader(self.child.stdout)

    if program:
        Login.session_requested = lambda _: Piped()

    async def listen():
        return await asyncssh.listen(
            "127.0.0.1",
            port,
            server_host_keys=[(host_key, certificate)],
            server_factory=Login,
            gss_host=None,
            encoding=None,
            authorized_client_keys=asyncssh.import_authorized_keys(user),
            sftp_factory=None if program else lambda channel: Files(channel, chroot=bytes(root)),
        )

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
        for child in children:
            child.communicate()


@contextmanager
def stalling_relay(port, target, after):
    """Carries one connection to the port `target`, and stops reading it after that many bytes."""
    ended = threading.Event()

    def carry(listener):
        with listener.accept()[0] as near, socket.create_connection(("127.0.0.1", target)) as far:
            carried = 0
            while carried < after and not ended.is_set():
                for source in select.select([near, far], [], [], 0.05)[0]:
                    (far if source is near else near).sendall(data := source.recv(1 << 14))
                    carried += len(data)
            ended.wait()

    with socket.create_server(("127.0.0.1", port)) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        threading.Thread(target=carry, args=[listener], daemon=True).start()
        try:
            yield
        finally:
            ended.set()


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
