"""The file formats, one a file or folder. Each is read into tables."""
