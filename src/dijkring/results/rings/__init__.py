"""Each ring's curve, rank and norms, and the deliveries that they rest on."""
