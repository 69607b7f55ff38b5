"""Files. Each format takes and gives arrays, shapes and labels, and knows none of the values."""
