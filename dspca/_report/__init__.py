"""Results for people to read and use. It offers `summary`, the plots and the transforms."""
