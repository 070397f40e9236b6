"""Answers as named columns and sentences. Nothing here parses or solves."""
