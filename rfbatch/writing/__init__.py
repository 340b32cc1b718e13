"""The template, the result workbook, the product-line index and the exhibit."""
