"""The `rshdb` command."""
