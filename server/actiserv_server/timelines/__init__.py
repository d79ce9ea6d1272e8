"""What each wearer did, hop by hop, whichever way it arrived."""
