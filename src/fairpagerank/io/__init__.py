"""Users' files and objects in; tables and stored parquet files out."""
