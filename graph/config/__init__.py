"""From a config file to everything that a run needs, checked before anything starts."""
