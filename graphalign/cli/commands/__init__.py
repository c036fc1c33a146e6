"""The commands, grouped as `--help` lists them. Each only reads its options and prints."""
