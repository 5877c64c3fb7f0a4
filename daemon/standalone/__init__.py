"""The pipeline's stages on loose files, with no state."""
