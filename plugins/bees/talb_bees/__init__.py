"""The bees algorithm and two artificial bee colonies."""
