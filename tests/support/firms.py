"""A stand-in on loopback for FIRMS's area API."""

import threading
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from . import scenes

KEY = "0123456789abcdef0123456789abcdef"
HEADER = "latitude,longitude,bright_ti4,acq_date,acq_time,satellite,instrument,confidence,frp\n"


class Firms(BaseHTTPRequestHandler):
    """The server's `rows` are (day number, row, column). Its `fault` answers in their place."""

    def do_GET(self):
        self.server.asked.append(self.path)
        with suppress(ConnectionError):
            if not (self.server.fault and self.server.fault(self)):
                self.answer(*self.table())

    def table(self):
        key, _, _, count, *start = self.path.split("/area/csv/")[1].split("/")
        if key != KEY:
            return "Invalid MAP_KEY.", 400
        if not 1 <= int(count) <= 5:
            return "Invalid day range. Expects [1..5].", 400
        today = datetime.fromtimestamp(self.server.clock(), UTC).date()
        first = date.fromisoformat(start[0]) if start else today - timedelta(int(count) - 1)
        lines = [
            "{2},{1},330.5,{0},1941,N20,VIIRS,n,12.5\n".format(scenes.day(n), *scenes.lonlat(*at))
            for n, *at in self.server.rows
            if 0 <= (scenes.day(n) - first).days < int(count)
        ]
        return HEADER + "".join(lines), 200

    def answer(self, text, status=200, **headers):
        body = text.encode() if isinstance(text, str) else text
        self.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)
        return True

    def log_message(self, *_):
        pass


@contextmanager
def firms_server(clock):
    with ThreadingHTTPServer(("127.0.0.1", 0), Firms) as server:
        server.clock, server.rows, server.asked, server.fault = clock, [], [], None
        server.root = f"http://127.0.0.1:{server.server_port}"
        server.url = f"{server.root}/api/area/csv/{{key}}/VIIRS_NOAA20_NRT/-139,48,-100,60/2"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
