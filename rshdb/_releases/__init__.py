"""The dataset releases: which there are, installing them and checking them."""
