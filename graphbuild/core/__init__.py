"""What every layer needs: errors, limits, progress, exact numbers and compiled kernels."""
