"""What each kind of fitted model keeps, and what it can predict."""
