"""Which measures to buy: the programme for each β, the frontiers, and each measure's worth."""
