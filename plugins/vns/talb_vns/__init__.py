"""Variable neighbourhood search and its neighbourhoods."""
