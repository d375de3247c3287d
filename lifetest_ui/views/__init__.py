"""What the pages say, from the study alone. Each page has a folder, and the files here serve them all."""
