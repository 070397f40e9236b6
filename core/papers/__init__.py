"""What each paper adds to the general model."""
