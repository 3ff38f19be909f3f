"""From the deliveries in force to the result tables: frames in, frames out."""
