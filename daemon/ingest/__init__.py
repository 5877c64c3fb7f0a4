"""Watch the drop folder, and take what arrives into the state."""
