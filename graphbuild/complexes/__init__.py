"""Flag complexes: vertices, edges, cliques and graph queries."""
