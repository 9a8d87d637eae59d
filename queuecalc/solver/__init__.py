"""Mathematics only: nothing here reads text or prints."""
