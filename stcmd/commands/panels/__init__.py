"""Fixed effects, panels and serially correlated errors."""
