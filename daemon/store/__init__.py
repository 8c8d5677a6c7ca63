"""The SQLite state: samples, ledger, results and the record of files read."""
