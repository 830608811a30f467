"""What actors tell each other where no standard defines the bits."""
