"""The building blocks that the charts of several sections share."""
