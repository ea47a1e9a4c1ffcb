"""Filling is tested with the same stand-in, and the same safeguards, as the services."""

from tests.roads.conftest import clock, google, only_this_computer, user_folder  # noqa: F401
