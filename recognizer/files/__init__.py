"""Text files as people save them, and the archives that isoword stores."""
