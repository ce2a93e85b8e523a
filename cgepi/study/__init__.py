"""Study files: their settings, and reading what they point to."""
