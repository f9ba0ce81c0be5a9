"""Section files: TOML or JSON, with one schema."""
