"""The variants side by side."""
