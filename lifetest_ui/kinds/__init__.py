"""One record for each part that a model can have, with its controls, flags, caption and panels."""
