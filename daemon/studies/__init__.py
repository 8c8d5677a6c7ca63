"""Design and decision studies."""
