"""Lives: the hazards of one unit. A law, a law under a schedule, or a wrapper of other lives."""
