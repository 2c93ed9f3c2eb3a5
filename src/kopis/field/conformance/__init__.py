"""The conformance tester: plays the other side of a serial line and judges what it hears, clause by clause.

It is used through `kopis conform`. Its Python names are not public.
"""
