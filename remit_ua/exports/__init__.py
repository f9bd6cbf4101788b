"""Records, findings and layouts in the forms that people work with: workbooks, CSV, HTML and manual pages."""
