"""What happens along a member, between its ends."""
