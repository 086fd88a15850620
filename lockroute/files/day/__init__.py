"""A shift as tables: lockers, parcels, vans, and perhaps travel times and settings."""
