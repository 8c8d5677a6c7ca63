"""From the daily ledger to reliability, remaining life and mission risk."""
