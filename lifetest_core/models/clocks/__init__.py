"""Clocks: how a unit's history uses up its life."""
