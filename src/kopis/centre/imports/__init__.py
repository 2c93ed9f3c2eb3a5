"""Files in and out. An app offers an import by listing it in `IMPORTS`, in its module `imports`."""
