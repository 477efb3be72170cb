"""After the search: poles slide to where they save, and buried cables lose their needless joints."""
