"""Follows docs/guides/engineer/upgrading.md from an earlier release: upgrade, roll back, and upgrade again."""
