"""The section that puts plans and climates side by side."""
