"""Orders, signs and norms of other codes, as data."""
