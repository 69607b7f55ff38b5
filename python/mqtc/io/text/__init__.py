"""What the formats share: opening, decoding, cells, numbers, quotes, and safe writing."""
