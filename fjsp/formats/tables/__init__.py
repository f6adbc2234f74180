"""Shops kept as tables: CSV, TSV and Excel, long and wide."""
