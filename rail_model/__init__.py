"""What all actors agree on: railway data, forces, braking curves and the actor interface."""
