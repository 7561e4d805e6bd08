"""How each study's answer is laid out, for the terminal, the page, the report and the workbook."""
