"""The section that sets flooding beside other hazards."""
