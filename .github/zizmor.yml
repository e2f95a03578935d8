rules:
  unpinned-uses:
    config:
      policies:
        # GitHub's own actions may go by their tag. Any other needs a commit.
        actions/*: ref-pin
