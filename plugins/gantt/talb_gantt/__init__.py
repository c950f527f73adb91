"""Pictures of a balanced line."""
