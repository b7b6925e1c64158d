"""Working by voice all day: modes, actions and corrections around a live stream."""
