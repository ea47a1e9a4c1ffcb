"""Real servers for the tests of several folders.

tests/conftest.py imports these. A conftest further down would get fixtures of its own, and build
each map again.
"""

import os
import shutil
from pathlib import Path

import pytest

from tests.roads import coast, map_servers


@pytest.fixture(scope="session")
def programs():
    if not os.environ.get("XLPY_MAP_SERVERS"):
        pytest.skip("XLPY_MAP_SERVERS doesn't name a folder that .ci/map-servers has filled")
    return Path(os.environ["XLPY_MAP_SERVERS"]).resolve()


@pytest.fixture(scope="session")
def coast_servers(programs, tmp_path_factory):
    """The URL of each service on the made-up coast."""
    folder = tmp_path_factory.mktemp("coast")
    coast.write_map(folder / "map.osm")
    # The whole map is smaller than what either server would take for an island.
    map_servers.build_osrm(programs, folder, "map.osm", "--small-component-size", "5")
    map_servers.build_valhalla(programs, folder, "map.osm", minimum_reachability=5)
    with (
        map_servers.osrm(programs, folder) as osrm,
        map_servers.valhalla(programs, folder) as other,
    ):
        yield {"osrm": osrm, "valhalla": other}


@pytest.fixture(scope="session")
def liechtenstein(programs, test_data, tmp_path_factory):
    """The folder of the servers' programs, and one with the map built for both."""
    folders = programs, tmp_path_factory.mktemp("map")
    shutil.copyfile(test_data / "osm/liechtenstein.osm.pbf", folders[1] / "map.osm.pbf")
    map_servers.build_osrm(*folders)
    map_servers.build_valhalla(*folders)
    return folders


@pytest.fixture(scope="session")
def osrm(liechtenstein):
    with map_servers.osrm(*liechtenstein) as url:
        yield url


@pytest.fixture(scope="session")
def valhalla(liechtenstein):
    with map_servers.valhalla(*liechtenstein) as url:
        yield url
