"""The section on where the figures come from: literature, deliveries and settings."""
