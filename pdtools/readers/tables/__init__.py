"""Bus and branch tables, in CSV files, an Excel workbook or DataFrames.

A file becomes rows of cells (``csv_file``, ``workbook``), the header says what each column
holds (``headers``), cells become values (``sheet``, ``numbers``), and the two tables become
a network (``mapping``).
"""
