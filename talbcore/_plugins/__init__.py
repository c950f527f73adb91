"""Finding components, setting their parameters, and composing them into a method."""
