"""The manual, followed on the real template under its own role."""
