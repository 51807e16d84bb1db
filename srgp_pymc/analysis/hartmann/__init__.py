"""What a trace of Hartmann's models says."""
