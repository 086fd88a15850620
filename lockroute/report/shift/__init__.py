"""What reports and manifests say about a shift."""
