"""Flood risk of Dutch dike rings. docs/python-api.md lists the public names."""

__version__ = "1.3.0"
