"""The season's burned-area map and its report."""
