"""The file reader: from a CSV file, a workbook or a DataFrame to names, curves and matrices."""
