"""Running many fits at once: in lockstep, on threads, or on a cluster."""
