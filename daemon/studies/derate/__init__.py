"""What capping the power of turbines would cost in energy, and gain in life."""
