"""Rules that build a schedule: their programs, the dispatcher that runs them, and the tuning of their constants."""
