"""Follows the manual from an earlier release: upgrade, roll back, and upgrade again."""
