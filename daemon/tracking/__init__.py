"""From exports to stored samples, and from stored samples to the daily ledger."""
