"""Text, YAML, tables and workbooks, as people save them and as we write them."""
