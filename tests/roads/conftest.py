import socket

import pytest

from tests.roads import loopback
from xlpy.roads import client, configuration, registry


class Clock:
    """Stands in for the time module, so that waits take none."""

    def __init__(self):
        self.now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    monkeypatch.setattr(client, "time", Clock())
    return client.time


@pytest.fixture(autouse=True)
def user_folder(tmp_path, monkeypatch):
    """Keep the tests away from the developer's own configuration and key."""
    monkeypatch.setenv(configuration.FOLDER_VARIABLE, str(tmp_path / "user"))
    monkeypatch.delenv(registry.KEY_VARIABLE, raising=False)
    return tmp_path / "user"


@pytest.fixture(autouse=True)
def only_this_computer(monkeypatch):
    look_up = socket.getaddrinfo

    def guarded(host, *arguments, **options):
        assert host == "127.0.0.1", f"a test tried to reach {host}"
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture
def google(clock, monkeypatch):
    monkeypatch.setenv(registry.KEY_VARIABLE, loopback.KEY)
    service = loopback.Google(clock)
    with loopback.serve(service) as service.url:
        yield service
