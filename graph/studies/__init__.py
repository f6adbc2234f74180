"""Variants × instances × seeds, into tables and charts."""
