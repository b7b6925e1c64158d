"""Reading recordings, resampling them and finding the speech in them."""
