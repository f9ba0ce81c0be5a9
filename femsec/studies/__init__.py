"""Batch runs, and checks against closed forms."""
