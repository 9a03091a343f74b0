"""`Auto`: a blend of Gaussian processes whose structure is searched for."""
