"""Reads what the tours must keep to: windows, service, loads and trucks. Warns of the rest."""
