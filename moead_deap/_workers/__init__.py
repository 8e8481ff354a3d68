"""What runs in other processes. It imports little, so that a worker starts quickly."""
