"""What every layer needs: errors, checks of arguments and arrays, labels and limits."""
