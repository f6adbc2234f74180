"""What every engine builds on: the shop and its solutions as arrays, timing, compilation and random streams."""
