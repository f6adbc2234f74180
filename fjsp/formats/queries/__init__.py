"""This package reads any sheets as a planner's tables, through SQLite queries."""
