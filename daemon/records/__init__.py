"""What the stages hand on. Each record is defined once, and becomes JSON at the edge."""
