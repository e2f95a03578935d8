"""The shop's API on the local stack, through real clients."""
