"""What an HIV epidemic, and the programmes against it, do to a whole economy."""
