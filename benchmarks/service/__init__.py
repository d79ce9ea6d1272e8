"""What a request costs, and what a growing community does to a newcomer's wait."""
