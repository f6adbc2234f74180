"""Learning across shops: the team of a run, with every operator scored on all of them."""
