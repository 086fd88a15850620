"""Reports of `matching` and `relay`: a map, each parcel's day, and how full the lockers get."""
