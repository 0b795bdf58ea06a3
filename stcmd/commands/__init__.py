"""One module per command or small family, in folders by subject."""
