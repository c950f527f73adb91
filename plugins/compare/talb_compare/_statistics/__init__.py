"""From stored runs to scores and tests of significance."""
