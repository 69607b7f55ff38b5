"""What every floor needs: errors, checks of arguments and arrays, labels and limits."""
