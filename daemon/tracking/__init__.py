"""The one writer's work: reading exports, and keeping ledgers and results in step with them."""
