"""Flood risk of Dutch dike rings. docs/reference/python-api.md lists the public names."""

__version__ = "1.3.0"
