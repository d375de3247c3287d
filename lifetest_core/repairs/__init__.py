"""Systems that fail, are mended and run on: their log, its mean cumulative function, and the power-law process."""
