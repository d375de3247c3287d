"""The answers for systems that fail, are mended and run on."""
