"""Routes: the ways to the maximum of a regression's likelihood. Its structure picks one."""
