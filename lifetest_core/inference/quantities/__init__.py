"""Stage 1: what is asked for, such as B10 or a ratio of lives, stated as a constraint on the parameters."""
