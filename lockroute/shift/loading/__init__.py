"""Which parcel goes where on given routes: exactly by a MIP, or incrementally by chains."""
