"""Reports and manifests of plans for mobile lockers."""
