"""Divides a table that fills several deliveries: today's figures, a projection, or a few variants."""
