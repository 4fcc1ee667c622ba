"""Find a best placement, and its bound. `strategy` says which steps run."""
