"""The physical truth: motion, train control, doors, odometry and a simulated driver."""
