"""`tntp:NAME`, against a server of our own on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import roadwright as rw

FILES = {
    "Tiny/Tiny_net.tntp": b"<END OF METADATA>\n1 2 100 1 5 0.15 4;\n",
    "Tiny/Tiny_trips.tntp": b"<END OF METADATA>\nOrigin 1\n2 : 50;\n",
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body, fault = FILES[self.path[1:]], self.server.fault
        self.server.requests += 1
        self.send_response(404 if fault == "missing" else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(
            {"cut off": body[:9], "corrupt": body.replace(b"5", b"6")}.get(fault, body)
        )

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    registry = tmp_path / "registry.txt"
    registry.write_text("".join(f"{n} {hashlib.sha256(b).hexdigest()}\n" for n, b in FILES.items()))
    monkeypatch.setattr("roadwright.instances.formats.tntp.download._REGISTRY", registry)
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.fault, running.requests = None, 0
        monkeypatch.setenv("ROADWRIGHT_TNTP_URL", f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setenv("ROADWRIGHT_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("ROADWRIGHT_DATA", raising=False)
        threading.Thread(target=running.serve_forever, args=(0.01,)).start()
        yield running
        running.shutdown()


def test_it_is_fetched_once_and_shows_its_terms(server, tmp_path):
    for name in ("tntp:Tiny", "tntp:tiny"):
        result = rw.assign(name)
        assert result.links["flow"].tolist() == [50]
        assert "academic research" in result.warnings[0]
    assert server.requests == 2
    next(tmp_path.rglob("*_trips.tntp")).write_text("spoilt")
    assert (rw.load("tntp:Tiny").demand.trips[0], server.requests) == (50, 3)


@pytest.mark.parametrize(
    ("fault", "cause"), [("cut off", ""), ("corrupt", "SHA-256"), ("missing", "404")]
)
def test_a_bad_download_leaves_nothing_behind(server, tmp_path, fault, cause):
    server.fault = fault
    with pytest.raises(rw.InputError, match=f"could not be fetched.*{cause}.*ROADWRIGHT_DATA"):
        rw.load("tntp:Tiny")
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    server.fault = None
    assert len(rw.load("tntp:Tiny").links) == 1


def test_a_local_copy_and_an_unknown_name_need_no_server(server, tmp_path, monkeypatch):
    with pytest.raises(rw.InputError, match="did you mean Tiny"):
        rw.load("tntp:Tinny")
    monkeypatch.setenv("ROADWRIGHT_DATA", str(tmp_path))
    with pytest.raises(rw.InputError, match="has no folder Tiny"):
        rw.load("tntp:Tiny")
    (tmp_path / "Tiny").mkdir()
    for name, body in FILES.items():
        (tmp_path / name).write_bytes(body)
    assert (len(rw.load("tntp:Tiny").links), server.requests) == (1, 0)


def test_the_registry_is_that_of_the_public_files(data):
    from roadwright.instances.formats.tntp.download import _REGISTRY

    for name, digest in map(str.split, _REGISTRY.read_text().splitlines()):
        assert hashlib.sha256((data / "tntp" / name).read_bytes()).hexdigest() == digest
