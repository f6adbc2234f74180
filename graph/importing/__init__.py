"""`llm4eo import` has the Importer, or a person, write the queries for a planner's files."""
