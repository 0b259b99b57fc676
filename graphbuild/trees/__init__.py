"""Trees, tree metrics, neighbor joining and tree space. This layer knows no lattice."""
