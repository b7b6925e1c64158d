"""The isoword command: parse, call the library, print."""
