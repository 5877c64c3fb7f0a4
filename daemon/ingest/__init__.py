"""Watch the drop folder and read what arrives."""
