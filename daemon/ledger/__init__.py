"""From stored samples to the daily ledger, and its running totals."""
