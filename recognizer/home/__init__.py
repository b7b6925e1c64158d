"""A Home Assistant house: its names, from a file or from the running server."""
