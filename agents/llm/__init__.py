"""Roles played by a language model: the client, its failures, its keys and its cost."""
